import { type ReactNode, useState } from 'react';
import type { RetentionState } from '../../../../shared/api/retention.ts';
import { errorMessage } from '../../../../shared/errors.ts';
import {
  describeLoss,
  describeStored,
  formatLimit,
  LIMIT_NAMES,
  type LimitName,
  RETENTION_LIMITS,
} from '../../../../shared/retention.ts';
import { parseDuration, parseSize } from '../../../../shared/units.ts';
import { api, read } from '../../client/api.ts';
import { queryClient, useAnswer } from '../../client/queries.ts';
import { useAction } from '../../client/use-action.ts';
import { Badge, Meter } from '../../ui/badges.tsx';
import { confirm } from '../../ui/confirm.tsx';
import { Field, Form, Input } from '../../ui/form.tsx';
import { Card, Columns, Facts, Page } from '../../ui/layout.tsx';
import { Loaded } from '../../ui/states.tsx';
import { Ago } from '../../ui/time.tsx';
import { toast } from '../../ui/toast.tsx';

const KEY = ['settings', 'retention'];
const WORDS: Record<LimitName, { title: string; label: string }> = {
  runAge: { title: 'Runs', label: 'Keep runs for' },
  outputSize: { title: 'Output', label: 'Keep output up to' },
  artifactsSize: { title: 'Artifacts', label: 'Keep artifacts up to' },
  auditAge: { title: 'Audit log', label: 'Keep entries for' },
};

type Texts = Partial<Record<LimitName, string>>;

export function RetentionPage(): ReactNode {
  const query = useAnswer(KEY, () => read(api.retention.$get()), { on: ['clock'] });
  return (
    <Page title="Retention">
      <p className="soft">
        The hub checks every minute. Before a lower limit deletes anything, you are told how much.
      </p>
      <Loaded query={query}>{(state) => <Limits state={state} />}</Loaded>
    </Page>
  );
}

function Limits({ state }: { state: RetentionState }): ReactNode {
  // Only what was typed is sent, since a limit is rounded where it is shown.
  const [typed, setTyped] = useState<Texts>({});
  const save = useAction(
    async () => {
      const loss = describeLoss(await read(api.retention.preview.$get({ query: typed })));
      const body = `This deletes ${loss}, for good.`;
      if (loss && !(await confirm({ title: 'Lower the limits?', body, yes: 'Save and delete' }))) return;
      const saved = await read(api.retention.$put({ json: { ...typed, acceptLoss: loss !== '' } }));
      queryClient.setQueryData(KEY, saved);
      setTyped({});
      toast('The limits are saved.');
    },
    { isInForm: true },
  );
  const names = Object.keys(typed) as LimitName[];
  const isReady = names.length > 0 && names.every((name) => !problemWith(name, typed[name]));
  return (
    <Form action={save} submit="Save the limits" onSubmit={save.mutate} isDisabled={!isReady}>
      <Columns min={360}>
        {LIMIT_NAMES.map((name) => (
          <Limit
            key={name}
            name={name}
            state={state}
            text={typed[name]}
            onChange={(text) => setTyped({ ...typed, [name]: text })}
          />
        ))}
      </Columns>
    </Form>
  );
}

interface LimitProps {
  name: LimitName;
  state: RetentionState;
  text: string | undefined;
  onChange(text: string): void;
}

function Limit({ name, state, text, onChange }: LimitProps): ReactNode {
  const { value, fixedBy } = state.limits[name];
  const { kind, meaning, default: usual } = RETENTION_LIMITS[name];
  const oldest = name === 'runAge' ? state.oldestRunAt : state.oldestAuditEntryAt;
  const bytes = name === 'outputSize' ? state.stored.outputBytes : state.stored.artifactBytes;
  const used = kind === 'size' ? bytes : oldest ? Math.max(0, Date.now() - Date.parse(oldest)) : 0;
  const hint = fixedBy
    ? `The hub was started with ${fixedBy}, or its variable. Start it without that to change this here.`
    : meaning;
  return (
    <Card title={WORDS[name].title} actions={fixedBy && <Badge>fixed</Badge>}>
      <Facts
        of={{
          Stored: describeStored(state)[name],
          Oldest: kind === 'age' && oldest && <Ago at={oldest} />,
          'Of the limit': kind === 'size' && `${Math.round((used / value) * 100)}%`,
          'Default limit': formatLimit(name, usual),
        }}
      />
      <Meter share={used / value} label="Of the limit" />
      <Field label={WORDS[name].label} hint={hint} problem={problemWith(name, text)}>
        <Input disabled={!!fixedBy} value={text ?? formatLimit(name, value)} onChange={onChange} />
      </Field>
    </Card>
  );
}

function problemWith(name: LimitName, text: string | undefined): string | undefined {
  if (text === undefined) return undefined;
  const { kind, min, max } = RETENTION_LIMITS[name];
  try {
    const value = kind === 'age' ? parseDuration(text) : parseSize(text);
    if (value >= min && value <= max) return undefined;
    return `It must be from ${formatLimit(name, min)} to ${formatLimit(name, max)}.`;
  } catch (error) {
    return errorMessage(error);
  }
}
