import { Webhook as WebhookIcon } from 'lucide-react';
import { type ReactNode, useState } from 'react';
import type { Webhook } from '../../../../shared/api/jobs.ts';
import { api, read } from '../../client/api.ts';
import { useAnswer } from '../../client/queries.ts';
import { useSession } from '../../client/session.ts';
import { useAction } from '../../client/use-action.ts';
import { Labels } from '../../ui/badges.tsx';
import { Button } from '../../ui/button.tsx';
import { Code } from '../../ui/code.tsx';
import { confirm } from '../../ui/confirm.tsx';
import { Dialog } from '../../ui/dialog.tsx';
import { Card, Facts, Row } from '../../ui/layout.tsx';
import { Empty, Loaded, Notice } from '../../ui/states.tsx';
import { Ago } from '../../ui/time.tsx';
import { aboutJob, type SavedJob } from '../saved-jobs.ts';

export function WebhookCard({ job }: { job: SavedJob }): ReactNode {
  const mayWrite = useSession().can('write:jobs', job.project);
  const [made, setMade] = useState<Webhook>();
  const create = useAction(() => read(api.jobs[':name'].webhook.$post(aboutJob(job))), { onDone: setMade });
  return (
    <>
      {job.hasWebhook ? (
        <Existing job={job} mayWrite={mayWrite} onRenew={create.mutate} />
      ) : (
        <Card>
          <Empty
            title="No webhook"
            icon={WebhookIcon}
            action={
              mayWrite && (
                <Button disabled={create.isPending} onClick={() => create.mutate()}>
                  Make a webhook
                </Button>
              )
            }
          >
            With one, a signed request starts this job: from GitHub, Gitea or a script of your own.
            {!mayWrite && ' A maintainer can make one.'}
          </Empty>
        </Card>
      )}
      {made && (
        <Dialog title="The webhook's secret" onClose={() => setMade(undefined)}>
          <Notice tone="warn">It is shown only now. Whoever has it can start this job.</Notice>
          <Code label="the secret">{made.secret ?? ''}</Code>
          <Code label="the address">{made.url}</Code>
          <Row isAtEnd>
            <Button kind="primary" onClick={() => setMade(undefined)}>
              Done
            </Button>
          </Row>
        </Dialog>
      )}
    </>
  );
}

function Existing({
  job,
  mayWrite,
  onRenew,
}: {
  job: SavedJob;
  mayWrite: boolean;
  onRenew(): void;
}): ReactNode {
  const remove = useAction(() => api.jobs[':name'].webhook.$delete(aboutJob(job)), {
    done: 'Deleted the webhook.',
  });
  const hook = useAnswer(
    ['webhook', job.project, job.name],
    () => read(api.jobs[':name'].webhook.$get(aboutJob(job))),
    {
      enabled: !remove.isPending && !remove.isSuccess,
    },
  );
  const body = 'Requests that are signed with the present secret will be refused.';
  const renew = async () =>
    (await confirm({ title: 'Replace the secret?', body, yes: 'Replace' })) && onRenew();
  const end = async () =>
    (await confirm({ title: 'Delete the webhook?', body, yes: 'Delete' })) && remove.mutate();
  const places = job.definition.webhook?.params;
  const actions = mayWrite && (
    <>
      <Button onClick={renew}>Replace the secret</Button>
      <Button kind="danger" onClick={end}>
        Delete the webhook
      </Button>
    </>
  );
  return (
    <Card title="Webhook" actions={actions}>
      <Loaded query={hook}>
        {({ url, createdAt, createdBy }) => (
          <>
            <Code label="the address">{url}</Code>
            <Facts
              of={{
                Made: (
                  <>
                    <Ago at={createdAt} /> by {createdBy}
                  </>
                ),
                Signature: 'X-Hub-Signature-256, or Standard Webhooks',
                Parameters: places ? <Labels of={places} /> : 'From "params" in the body',
              }}
            />
            <p className="soft">
              With the secret in SECRET, this starts the job. The same body twice makes one run.
            </p>
            <Code label="the example">{exampleFor(url)}</Code>
          </>
        )}
      </Loaded>
    </Card>
  );
}

function exampleFor(url: string): string {
  return [
    `body='{"params": {}, "request": "'$(date +%s)'"}'`,
    `signature=$(printf %s "$body" | openssl dgst -sha256 -hmac "$SECRET" -r | cut -d' ' -f1)`,
    `curl '${url}' -H 'Content-Type: application/json' -H "X-Hub-Signature-256: sha256=$signature" -d "$body"`,
  ].join('\n');
}
