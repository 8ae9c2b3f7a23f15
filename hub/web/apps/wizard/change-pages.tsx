import { Link, useParams } from '@tanstack/react-router';
import { type ReactNode, useState } from 'react';
import type { Install, InstallDetails } from '../../../../shared/api/installs.ts';
import type { Setting } from '../../../../shared/catalog/template.ts';
import { useSession } from '../../client/session.ts';
import { MaintainersOnly } from '../../jobs/project-field.tsx';
import { Folded, Page } from '../../ui/layout.tsx';
import { Loaded, Notice } from '../../ui/states.tsx';
import { about, installApi, useInstall, useTemplate } from '../requests.ts';
import { KIND_LABELS } from '../words.ts';
import { useDraft } from './draft.ts';
import { PullField } from './pull-field.tsx';
import type { Sending } from './review.tsx';
import { Wizard } from './wizard.tsx';

type Kind = 'reconfigure' | 'upgrade';

export function ReconfigurePage(): ReactNode {
  return <ChangePage id={useParams({ from: '/installs/$id/reconfigure' }).id} kind="reconfigure" />;
}

export function UpgradePage(): ReactNode {
  return <ChangePage id={useParams({ from: '/installs/$id/upgrade' }).id} kind="upgrade" />;
}

function ChangePage({ id, kind }: { id: string; kind: Kind }): ReactNode {
  const query = useInstall(id);
  const parent = (
    <Link to="/installs/$id" params={{ id }}>
      {query.data?.name ?? 'App'}
    </Link>
  );
  return (
    <Page title={KIND_LABELS[kind]} parent={parent}>
      <Loaded query={query}>{(install) => <Change key={id} install={install} kind={kind} />}</Loaded>
    </Page>
  );
}

function Change({ install, kind }: { install: InstallDetails; kind: Kind }): ReactNode {
  const { name, state, project, can, fields, obstacle, newerVersion } = install;
  // Once it is open it stays: if its answer is lost, its own change is what makes the app busy.
  const [isOpen, setOpen] = useState(false);
  const isPossible = can.includes(kind) && (kind === 'reconfigure' || newerVersion !== null);
  if (isPossible && !isOpen) setOpen(true);
  if (!useSession().can('write:installs', project)) return <MaintainersOnly what="Changing apps" />;
  if (!isOpen) {
    const why = {
      installed: 'has nothing newer in the catalogue.',
      working: 'is being changed. This form opens when that has ended.',
      failed: 'has failed. Retry it or roll it back first.',
      removed: 'has been removed.',
    };
    return <Notice>{obstacle ?? `${name} ${why[state]}`}</Notice>;
  }
  if (kind === 'upgrade') return <Upgrade install={install} />;
  return <ChangeWizard install={install} kind={kind} settings={fields} version={install.version} />;
}

/** It asks for the settings of the catalogue's template, which may have new ones. */
function Upgrade({ install }: { install: Install }): ReactNode {
  return (
    <Loaded query={useTemplate(install.project, install.template)}>
      {({ methods, version }) => {
        const settings = methods.find(({ id }) => id === install.method)?.settings;
        return settings ? (
          <ChangeWizard kind="upgrade" {...{ install, settings, version }} />
        ) : (
          <Notice tone="bad">Its template no longer has the method {install.method}.</Notice>
        );
      }}
    </Loaded>
  );
}

interface ChangeProps {
  install: Install;
  kind: Kind;
  settings: Setting[];
  /** The one that it will have. */
  version: string;
}

function ChangeWizard({ install, kind, settings, version }: ChangeProps): ReactNode {
  const { id, name, server, passwords } = install;
  const drafting = useDraft(`${kind} ${id}`);
  const sending: Sending = {
    verb: KIND_LABELS[kind],
    post: (json, header) => installApi[kind].$post({ ...about(install), header, json }),
  };
  const what = kind === 'upgrade' ? `goes from ${install.version} to ${version}` : 'gets these settings';
  return (
    <Wizard
      {...{ drafting, settings, sending }}
      earlier={{ values: install.settings, passwords: passwords.map(({ key }) => key) }}
      above={<p>{`On ${server}, ${name} ${what}. If a step fails, the change is rolled back.`}</p>}
      below={
        <Folded summary="More options">
          <PullField {...drafting} />
        </Folded>
      }
    />
  );
}
