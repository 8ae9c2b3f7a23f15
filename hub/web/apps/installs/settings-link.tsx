import { Download, Settings2 } from 'lucide-react';
import type { ReactNode } from 'react';
import type { Install } from '../../../../shared/api/installs.ts';
import { useSession } from '../../client/session.ts';
import { LinkButton } from '../../ui/button.tsx';
import { useCatalogSearch } from '../requests.ts';

/** Leads to the wizard, filled in with the app's settings, if its state lets them change. */
export function SettingsLink({ install, label }: { install: Install; label?: string }): ReactNode {
  const { id, project, can, state, template, obstacle } = install;
  const inProject = useCatalogSearch(project);
  if (!useSession().can('write:installs', project)) return null;
  if (can.includes('reconfigure')) {
    return (
      <LinkButton icon={Settings2} to="/installs/$id/reconfigure" params={{ id }}>
        {label ?? 'Reconfigure'}
      </LinkButton>
    );
  }
  if (state !== 'removed' || obstacle) return null;
  return (
    <LinkButton
      icon={label ? Settings2 : Download}
      to="/catalog/$id/install"
      params={{ id: template }}
      search={{ ...inProject, from: id }}
    >
      {label ?? 'Install again'}
    </LinkButton>
  );
}
