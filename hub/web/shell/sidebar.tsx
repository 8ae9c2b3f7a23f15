import { Link, useMatches, useNavigate } from '@tanstack/react-router';
import { ChevronsRight, Command, LogOut, Menu, Monitor, Moon, Sun } from 'lucide-react';
import { type ReactNode, useState } from 'react';
import { isAppSection } from '../apps/sections.ts';
import { api, BASE_PATH } from '../client/api.ts';
import { live } from '../client/live.ts';
import { useSession } from '../client/session.ts';
import { useStore } from '../client/store.ts';
import { isContainerSection } from '../containers/sections.ts';
import { Dot } from '../ui/badges.tsx';
import { Button, IconButton } from '../ui/button.tsx';
import { Select } from '../ui/form.tsx';
import { toast } from '../ui/toast.tsx';
import { PLACES } from './places.ts';
import css from './shell.module.css';
import { chooseTheme, THEMES, theme } from './theme.ts';

const LINK_STATES = {
  connecting: { tone: 'plain', label: 'Connecting' },
  live: { tone: 'good', label: 'Live' },
  lost: { tone: 'warn', label: 'Offline' },
} as const;
const THEME_ICONS = { system: Monitor, light: Sun, dark: Moon };

export function Sidebar({ onOpenPalette }: { onOpenPalette(): void }): ReactNode {
  const [isOpen, setOpen] = useState(false);
  const { tone, label } = LINK_STATES[useStore(live.state)];
  const path = useMatches({ select: (matches): string => matches.at(-1)?.fullPath ?? '' });
  const above = isContainerSection(path) ? '/containers' : isAppSection(path) && '/catalog';
  return (
    <header className={css.sidebar} data-open={isOpen}>
      <div className={css.top}>
        <Link to="/" className={css.brand}>
          <ChevronsRight /> Drover
        </Link>
        <Dot tone={tone}>{label}</Dot>
        <IconButton
          className={css.menu}
          icon={Menu}
          label="Menu"
          aria-expanded={isOpen}
          onClick={() => setOpen(!isOpen)}
        />
      </div>
      <div className={css.drawer}>
        <ProjectChoice />
        <Button className={css.find} icon={Command} onClick={onOpenPalette}>
          Go to… <kbd>{/Mac/.test(navigator.userAgent) ? '⌘K' : 'Ctrl K'}</kbd>
        </Button>
        <nav aria-label="Main">
          {PLACES.map(({ to, label: name, icon: Icon }) => (
            <Link
              key={to}
              to={to}
              activeOptions={{ exact: to === '/', includeSearch: false }}
              aria-current={to === above ? 'page' : undefined}
              onClick={() => setOpen(false)}
            >
              <Icon /> {name}
            </Link>
          ))}
        </nav>
        <Account />
      </div>
    </header>
  );
}

function ProjectChoice(): ReactNode {
  const { projects, project } = useSession();
  const navigate = useNavigate();
  const names = [...new Set([...projects.map(({ name }) => name), ...(project ? [project] : [])])];
  if (names.length < 2) return null;
  const choose = (name: string): void =>
    void navigate({ to: '.', search: (search) => ({ ...search, project: name || undefined }) });
  return (
    <Select
      aria-label="Show project"
      value={project ?? ''}
      onChange={choose}
      options={[{ value: '', label: 'All projects' }, ...names]}
    />
  );
}

export function signOut(): void {
  // Otherwise the hub closes it, and the page takes that for a lost connection.
  live.hangUp();
  api.auth.logout.$post().then(
    () => location.assign(`${BASE_PATH}/login`),
    ({ message }: Error) => {
      toast(message, 'bad');
      live.connect();
    },
  );
}

function Account(): ReactNode {
  const { me } = useSession();
  const chosen = useStore(theme);
  const next = THEMES[THEMES.indexOf(chosen) + 1] ?? 'system';
  return (
    <div className={css.account}>
      <Link to="/settings" className="clip strong" aria-label={`Signed in as ${me.name}`}>
        {me.name}
      </Link>
      <IconButton icon={THEME_ICONS[chosen]} label={`Theme: ${chosen}`} onClick={() => chooseTheme(next)} />
      <IconButton icon={LogOut} label="Sign out" onClick={signOut} />
    </div>
  );
}
