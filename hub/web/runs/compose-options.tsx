import { Plus, X } from 'lucide-react';
import { type ReactNode, useState } from 'react';
import { api, type HubError, read } from '../client/api.ts';
import { useAnswer } from '../client/queries.ts';
import { Button, IconButton } from '../ui/button.tsx';
import { Checkbox, Field, Input, Textarea } from '../ui/form.tsx';
import { Columns, Folded, Row } from '../ui/layout.tsx';
import css from './compose.module.css';
import { type Draft, hasRareOptions } from './draft.ts';

const SECRETS_NAMED = 12;

const OPTIONS = {
  batch: { label: 'Batch', placeholder: 'All at once', hint: 'How many at a time: 5, or 25%.' },
  maxFailures: { label: 'Failures to tolerate', placeholder: 'Any', hint: 'After one more, none starts.' },
  timeout: { label: 'Timeout', placeholder: 'None', hint: 'On each server: 30s, or 1h.' },
  dir: { label: 'Directory', placeholder: "The user's home", hint: '' },
  user: { label: 'User', placeholder: "The agent's own", hint: '' },
  shell: { label: 'Shell', placeholder: 'bash, else sh', hint: '' },
  offlineTimeout: { label: 'Wait if offline', placeholder: '1m', hint: 'Then the server is unreachable.' },
  maxOutput: { label: 'Output to keep', placeholder: '10MB', hint: 'Of each server, up to 2GB.' },
};

const OTHER_LABELS: Record<string, string> = {
  command: 'Command',
  on: 'Servers',
  env: 'Variables',
  secrets: 'Secrets',
};

/** The hub names a field as the API spells it, and gives advice for the CLI. */
export function inOwnWords({ code, message }: HubError): string {
  if (code === 'SELECTOR_REQUIRED') return 'Say which servers: a name, a glob, a label or all.';
  if (code === 'NO_MATCHING_SERVER') return message.replace(/ [^.]+ with: drover .*$/, '');
  return message.replace(
    /^(\w+)(\.\d+)?(?=: )/,
    (whole, name: keyof typeof OPTIONS) => OPTIONS[name]?.label ?? OTHER_LABELS[name] ?? whole,
  );
}

interface OptionsProps {
  project: string;
  draft: Draft;
  onChange(changed: Partial<Draft>): void;
}

export function ComposeOptions({ project, draft, onChange }: OptionsProps): ReactNode {
  const [startsOpen] = useState(() => hasRareOptions(draft));
  const fields = (...names: (keyof typeof OPTIONS)[]): ReactNode => (
    <Columns min={170}>
      {names.map((name) => (
        <Field key={name} label={OPTIONS[name].label} hint={OPTIONS[name].hint}>
          <Input
            placeholder={OPTIONS[name].placeholder}
            value={draft[name]}
            onChange={(value) => onChange({ [name]: value })}
          />
        </Field>
      ))}
    </Columns>
  );
  return (
    <>
      {fields('batch', 'maxFailures', 'timeout')}
      <Folded summary="More options" isOpen={startsOpen}>
        {fields('dir', 'user', 'shell')}
        {fields('offlineTimeout', 'maxOutput')}
        <Secrets project={project} draft={draft} onChange={onChange} />
        <Variables env={draft.env} onChange={(env) => onChange({ env })} />
        <Checkbox label="Give it a terminal" checked={draft.tty} onChange={(tty) => onChange({ tty })} />
      </Folded>
    </>
  );
}

function Secrets({ project, draft, onChange }: OptionsProps): ReactNode {
  const { data } = useAnswer(['secret names', project], () => read(api.secrets.$get({ query: { project } })));
  const names = [...new Set(data?.items.map(({ name }) => name))].slice(0, SECRETS_NAMED);
  const examples = names.length > 0 ? `, such as ${names.join(', ')}` : '';
  return (
    <Field
      label="Secrets"
      hint={`Their names${examples}. Each becomes a variable, and is masked in the output.`}
    >
      <Input isCode value={draft.secrets} onChange={(secrets) => onChange({ secrets })} />
    </Field>
  );
}

function Variables({ env, onChange }: { env: Draft['env']; onChange(env: Draft['env']): void }): ReactNode {
  return (
    <>
      {env.map((variable, index) => (
        <div key={index} className={css.variable}>
          <Input
            isCode
            aria-label={`Name of variable ${index + 1}`}
            placeholder="NAME"
            value={variable.name}
            onChange={(name) => onChange(env.with(index, { ...variable, name }))}
          />
          <Textarea
            isCode
            rows={1}
            aria-label={`Value of variable ${index + 1}`}
            placeholder="value"
            value={variable.value}
            onChange={(value) => onChange(env.with(index, { ...variable, value }))}
          />
          <IconButton
            icon={X}
            label={`Remove variable ${index + 1}`}
            onClick={() => onChange(env.toSpliced(index, 1))}
          />
        </div>
      ))}
      <Row>
        <Button icon={Plus} onClick={() => onChange([...env, { name: '', value: '' }])}>
          Add a variable
        </Button>
      </Row>
    </>
  );
}
