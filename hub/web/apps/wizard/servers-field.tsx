import type { ReactNode } from 'react';
import type { Server } from '../../../../shared/api/servers.ts';
import { SelectorField } from '../../runs/selector-field.tsx';
import { Checkbox } from '../../ui/form.tsx';
import { Folded } from '../../ui/layout.tsx';
import { useServers } from '../use-servers.ts';
import css from './wizard.module.css';

const MOST_LISTED = 200;

interface ServersProps {
  project: string;
  value: string;
  onChange(value: string): void;
}

/** A selector, and a list whose boxes write one of names. */
export function ServersField(props: ServersProps): ReactNode {
  const { project, value, onChange } = props;
  const servers = useServers(project).data ?? [];
  const terms = value.split(',').map((term) => term.trim());
  const named = servers.map(({ name }) => name).filter((name) => terms.includes(name));
  const toggle = ({ name }: Server, isChecked: boolean): void =>
    onChange((isChecked ? [...named, name] : named.filter((each) => each !== name)).join(','));
  return (
    <div>
      <SelectorField {...props} isRequired={servers.length > 1} />
      {servers.length > 1 && servers.length <= MOST_LISTED && (
        <Folded summary="Choose from a list">
          <div className={css.servers}>
            {servers.map((server) => (
              <Checkbox
                key={server.id}
                label={server.status === 'online' ? server.name : `${server.name} (${server.status})`}
                checked={named.includes(server.name)}
                onChange={(isChecked) => toggle(server, isChecked)}
              />
            ))}
          </div>
        </Folded>
      )}
    </div>
  );
}
