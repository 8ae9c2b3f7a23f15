import { Link, useParams } from '@tanstack/react-router';
import { ArrowUpFromLine, Trash2 } from 'lucide-react';
import { type ReactNode, useState } from 'react';
import type { Install, InstallDetails } from '../../../../shared/api/installs.ts';
import { useSession } from '../../client/session.ts';
import { Button, LinkButton } from '../../ui/button.tsx';
import { Card, Facts, Page } from '../../ui/layout.tsx';
import { Empty, Loaded, Notice } from '../../ui/states.tsx';
import { Ago } from '../../ui/time.tsx';
import { FailureNotice } from '../failure-notice.tsx';
import { ProgressLink } from '../progress-link.tsx';
import { useCatalogSearch, useHistory, useInstall } from '../requests.ts';
import { WarningsNotice } from '../warnings-notice.tsx';
import { labelOf } from '../words.ts';
import { HistoryTable } from './history-table.tsx';
import { HowToUse } from './how-to-use.tsx';
import { InstallState } from './install-state.tsx';
import { RecoveryButtons } from './recovery-buttons.tsx';
import { SettingsLink } from './settings-link.tsx';
import { UninstallDialog } from './uninstall-dialog.tsx';

export function AppPage(): ReactNode {
  const { id } = useParams({ from: '/installs/$id' });
  const query = useInstall(id);
  const install = query.data;
  return (
    <Page
      title={install?.name ?? 'App'}
      parent={<Link to="/installs">Installed apps</Link>}
      beside={
        install && (
          <span role="status" aria-label="State of the app">
            <InstallState of={install} />
          </span>
        )
      }
      actions={install && <Actions install={install} />}
    >
      <Loaded query={query}>
        {(loaded) => (
          <>
            <Notices install={loaded} />
            <Overview install={loaded} />
            <Settings install={loaded} />
            <History install={loaded} />
          </>
        )}
      </Loaded>
    </Page>
  );
}

function Actions({ install }: { install: Install }): ReactNode {
  const { project, can, state, obstacle } = install;
  const [isAsking, setAsking] = useState(false);
  if (!useSession().can('write:installs', project)) return null;
  return (
    <>
      <RecoveryButtons install={install} />
      <SettingsLink install={install} />
      {(state !== 'working' || obstacle) && (
        <Button kind="danger" icon={Trash2} onClick={() => setAsking(true)}>
          {can.includes('uninstall') ? (state === 'removed' ? 'Delete its data' : 'Uninstall') : 'Forget'}
        </Button>
      )}
      {isAsking && <UninstallDialog install={install} onClose={() => setAsking(false)} />}
    </>
  );
}

function Notices({ install }: { install: Install }): ReactNode {
  const { id, project, state, last, can, version, newerVersion, obstacle } = install;
  const upgrade = useSession().can('write:installs', project) && (
    <LinkButton kind="primary" icon={ArrowUpFromLine} to="/installs/$id/upgrade" params={{ id }}>
      Upgrade
    </LinkButton>
  );
  return (
    <>
      {obstacle && <Notice tone="warn">{obstacle}</Notice>}
      {state === 'working' && (
        <Notice tone="busy">
          <p>
            It is being changed. <ProgressLink of={last}>Follow its steps</ProgressLink>
          </p>
        </Notice>
      )}
      <FailureNotice of={last} link={<ProgressLink of={last}>See its steps</ProgressLink>} />
      <WarningsNotice of={last} />
      {newerVersion && can.includes('upgrade') && (
        <Notice tone="busy" action={upgrade}>
          {newerVersion === version
            ? 'Its template has changed since it was installed.'
            : `The catalogue has version ${newerVersion}.`}
        </Notice>
      )}
    </>
  );
}

function Overview({ install }: { install: Install }): ReactNode {
  const { template, templateName, version, method, server, project, state, updatedAt, last } = install;
  return (
    <Card>
      <Facts
        of={{
          Template: (
            <Link to="/catalog/$id" params={{ id: template }} search={useCatalogSearch(project)}>
              {templateName}
            </Link>
          ),
          Version: version,
          Method: method,
          Server: (
            <Link to="/servers/$name" params={{ name: server }}>
              {server}
            </Link>
          ),
          Project: project,
          Changed: (
            <>
              <Ago at={updatedAt} /> by {last.createdBy}
            </>
          ),
        }}
      />
      {state !== 'removed' && <HowToUse install={install} />}
    </Card>
  );
}

function Settings({ install: { fields, settings, passwords } }: { install: InstallDetails }): ReactNode {
  if (fields.length === 0) return null;
  const shown = (key: string): ReactNode => {
    if (passwords.some((password) => password.key === key)) return 'In the secret store';
    return (Object.hasOwn(settings, key) && settings[key]) || <span className="soft">not set</span>;
  };
  return (
    <Card title="Settings">
      <Facts of={Object.fromEntries(fields.map((field) => [labelOf(field), shown(field.key)]))} />
    </Card>
  );
}

function History({ install: { id, project } }: { install: Install }): ReactNode {
  const query = useHistory({ project, installId: id });
  return (
    <Card title="History" isFlush>
      <HistoryTable query={query} empty={<Empty title="Its history has been deleted" />} isOfOneApp />
    </Card>
  );
}
