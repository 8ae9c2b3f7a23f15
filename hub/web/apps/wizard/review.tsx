import { RotateCw } from 'lucide-react';
import { type ReactNode, useId } from 'react';
import type { ChangeRequest, Install, InstallPlan } from '../../../../shared/api/installs.ts';
import { plural } from '../../../../shared/units.ts';
import { HubError } from '../../client/api.ts';
import { useAnswer } from '../../client/queries.ts';
import { listNames } from '../../runs/list-names.ts';
import { Button } from '../../ui/button.tsx';
import { confirm } from '../../ui/confirm.tsx';
import { Checkbox, Form } from '../../ui/form.tsx';
import { Facts } from '../../ui/layout.tsx';
import { Loading, Notice } from '../../ui/states.tsx';
import { type Header, useAppStart } from '../use-app-start.ts';
import { labelOf } from '../words.ts';
import type { Answer, Answers } from './answers.ts';
import type { Drafting } from './draft.ts';
import { ServerPlans, wouldFail } from './server-plans.tsx';

/** How the hub begins the only refusal of a plan that the install itself would not meet. */
const TOO_MANY_SERVERS = 'A plan is for at most';

/** What tells an install from a reconfiguration or an upgrade. */
export interface Sending {
  /** For the last button. */
  verb: string;
  post(request: ChangeRequest, header: Header): Promise<Response>;
  /** The template's installs, with the removed ones. A new one may meet them. */
  existing?: Install[] | undefined;
}

interface ReviewProps {
  drafting: Drafting;
  answers: Answers;
  sending: Sending;
  back: ReactNode;
}

export function Review({ drafting, answers, sending, back }: ReviewProps): ReactNode {
  const { verb, post, existing = [] } = sending;
  const { draft, change, discard } = drafting;
  const { installMissing, pull } = draft;
  const request = { settings: answers.given, installMissing, pull, dryRun: false };
  const query = useAnswer<InstallPlan>(
    ['install-plan', useId(), installMissing],
    async () => (await post({ ...request, dryRun: true }, {})).json(),
    { on: 'never', keepsLast: true },
  );
  const starter = useAppStart(post, { isInForm: true, onStarted: discard });
  const plan = query.error ? undefined : query.data;
  const servers = plan?.servers ?? [];
  const canSupply = servers.some(({ missing }) => missing.some(({ packages }) => packages.length > 0));
  const where = servers.length > 1 ? ` on ${plural(servers.length, 'server')}` : '';
  const isDoubtful = servers.some((server) => wouldFail(server, installMissing));
  const canSkip = query.error instanceof HubError && query.error.message.startsWith(TOO_MANY_SERVERS);
  const namesakes = existing.filter(
    (install) => install.name === plan?.name && servers.some(({ server }) => server === install.server),
  );
  const submit = async (): Promise<void> => {
    const body = `Nobody has seen what it will change on ${draft.on || 'its server'}.`;
    if (plan || (await confirm({ title: `${verb} without a plan?`, body, yes: verb })))
      starter.start(request);
  };
  return (
    <Form
      action={starter}
      submit={canSkip ? `${verb} without a plan` : `${verb}${where}${isDoubtful ? ' anyway' : ''}`}
      kind={isDoubtful || canSkip ? 'plain' : 'primary'}
      isDisabled={query.isFetching || !(plan || canSkip)}
      onSubmit={submit}
      others={
        <>
          {back}
          <Button icon={RotateCw} onClick={() => query.refetch({ cancelRefetch: false })}>
            Plan again
          </Button>
        </>
      }
    >
      {query.error && <Notice tone="bad">{query.error.message}</Notice>}
      {query.isPending && <Loading />}
      {plan && (
        <>
          <Facts
            of={{
              Name: plan.name,
              Version: plan.version,
              Method: plan.method,
              On: listNames(servers.map(({ server }) => server)),
            }}
          />
          <Settings of={[...answers.general, ...answers.tls]} plan={plan} namesakes={namesakes} />
          <ServerPlans {...{ servers, installMissing, namesakes }}>
            {(canSupply || installMissing) && (
              <Checkbox
                label="Install what is missing first. It stays, also after an uninstall."
                checked={installMissing}
                onChange={(isChecked) => change({ installMissing: isChecked })}
              />
            )}
          </ServerPlans>
          <p className="soft" aria-busy={query.isFetching}>
            {query.isFetching ? 'Planning…' : 'Nothing has been changed yet.'}
          </p>
        </>
      )}
    </Form>
  );
}

interface SettingsProps {
  of: Answer[];
  plan: InstallPlan;
  namesakes: Install[];
}

function Settings({ of: answers, plan, namesakes }: SettingsProps): ReactNode {
  const shown = ({ setting, text, isKept }: Answer): string | undefined => {
    if (setting.type !== 'password') return plan.settings[setting.key];
    if (text) return 'as typed';
    const keeping = namesakes.filter(({ passwords }) => passwords.some(({ key }) => key === setting.key));
    if (isKept || keeping.length === plan.servers.length) return 'unchanged';
    return setting.generate && (keeping.length > 0 ? 'generated where there is none' : 'generated');
  };
  if (!answers.some(shown)) return null;
  return <Facts of={Object.fromEntries(answers.map((answer) => [labelOf(answer.setting), shown(answer)]))} />;
}
