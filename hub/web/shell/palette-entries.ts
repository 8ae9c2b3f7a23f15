import { useNavigate } from '@tanstack/react-router';
import {
  Container,
  FileCode2,
  History,
  LayoutTemplate,
  LogOut,
  type LucideIcon,
  Package,
  Play,
  Plus,
  Search,
  Server,
  Settings,
  Sparkles,
  SquareTerminal,
  SunMoon,
} from 'lucide-react';
import { AI_SECTIONS } from '../ai/sections.ts';
import { readCatalog, useCatalogProject } from '../apps/requests.ts';
import { APP_SECTIONS } from '../apps/sections.ts';
import { api, read, readAll } from '../client/api.ts';
import { useAnswer } from '../client/queries.ts';
import { useSession } from '../client/session.ts';
import { CONTAINER_SECTIONS } from '../containers/sections.ts';
import { useSections } from '../settings/sections.ts';
import { PLACES } from './places.ts';
import { signOut } from './sidebar.tsx';
import { chooseTheme, THEMES } from './theme.ts';

const MAX_SHOWN = 50;
const RUN_ID = /^[0-9a-z]{16}$/;

export interface Entry {
  label: string;
  hint?: string;
  icon: LucideIcon;
  act(): unknown;
}

/** What the palette offers for the words typed so far, best first. */
export function useEntries(typed: string): Entry[] {
  const go = useNavigate();
  const { can, project } = useSession();
  const text = typed.trim();
  const words = text.toLowerCase().split(/\s+/);
  const rank = ({ label }: Entry): number =>
    Number(label.toLowerCase() !== text.toLowerCase()) +
    Number(!label.toLowerCase().startsWith(words[0] ?? ''));
  const found = [...useCommands(), ...useNamedThings(project), ...useApps(project)]
    .filter(({ label, hint }) => words.every((word) => `${label} ${hint ?? ''}`.toLowerCase().includes(word)))
    .sort((a, b) => rank(a) - rank(b))
    .slice(0, MAX_SHOWN);
  if (!text) return found;
  if (RUN_ID.test(text))
    found.unshift({
      label: `Open the run ${text}`,
      icon: History,
      act: () => go({ to: '/runs/$id', params: { id: text } }),
    });
  found.push({
    label: `Search output for "${text}"`,
    icon: Search,
    act: () => go({ to: '/search', search: { text } }),
  });
  if (can('write:runs'))
    found.push({
      label: `Compose the command "${text}"`,
      icon: Play,
      act: () => go({ to: '/run', search: { command: text } }),
    });
  return found;
}

function useCommands(): Entry[] {
  const go = useNavigate();
  const { me, can } = useSession();
  const entries: (Entry | false)[] = [
    ...PLACES.map(({ to, label, icon, key }) => ({
      label,
      icon,
      hint: `G ${key.toUpperCase()}`,
      act: () => go({ to }),
    })),
    can('write:jobs') && { label: 'New job', icon: Plus, act: () => go({ to: '/jobs/new' }) },
    { label: 'Templates', icon: LayoutTemplate, act: () => go({ to: '/templates' }) },
    me.isAdmin && {
      label: 'Add a server',
      icon: Plus,
      act: () => go({ to: '/servers', search: { add: 'server' } }),
    },
    ...AI_SECTIONS.map(({ to, label }) => ({ label, hint: 'AI', icon: Sparkles, act: () => go({ to }) })),
    ...CONTAINER_SECTIONS.slice(1).map(({ to, label }) => ({
      label,
      hint: 'Containers',
      icon: Container,
      act: () => go({ to }),
    })),
    ...APP_SECTIONS.map(({ to, label }) => ({ label, hint: 'Apps', icon: Package, act: () => go({ to }) })),
    ...useSections().map(({ to, label }) => ({
      label,
      hint: 'Settings',
      icon: Settings,
      act: () => go({ to }),
    })),
    ...THEMES.map((name) => ({
      label: `Use the ${name} theme`,
      icon: SunMoon,
      act: () => chooseTheme(name),
    })),
    { label: 'Sign out', icon: LogOut, act: signOut },
  ];
  return entries.filter((entry) => entry !== false);
}

function useApps(project: string | undefined): Entry[] {
  const go = useNavigate();
  const query = { project: useCatalogProject() };
  const hasRole = useSession().can('read:installs');
  const catalog = useAnswer(['palette', 'catalog', query], () => readCatalog(query), {
    enabled: hasRole,
  });
  const installs = useAnswer(
    ['palette', 'installs', project],
    () => readAll((page) => read(api.installs.$get({ query: { ...page, project } }))),
    { enabled: hasRole },
  );
  return [
    ...(installs.data ?? []).map(({ id, name, server }) => ({
      label: name,
      hint: `App on ${server}`,
      icon: Package,
      act: () => go({ to: '/installs/$id', params: { id } }),
    })),
    ...(catalog.data ?? []).map(({ id, name }) => ({
      label: name,
      hint: 'In the catalogue',
      icon: Package,
      act: () => go({ to: '/catalog/$id', params: { id } }),
    })),
  ];
}

function useNamedThings(project: string | undefined): Entry[] {
  const go = useNavigate();
  const { can } = useSession();
  const servers = useAnswer(['palette', 'servers', project], () =>
    readAll((page) => read(api.servers.$get({ query: { ...page, project } }))),
  );
  const jobs = useAnswer(['palette', 'jobs', project], () =>
    readAll((page) => read(api.jobs.$get({ query: { ...page, project } }))),
  );
  return [
    ...(jobs.data ?? []).map(({ name, project: owner }) => ({
      label: name,
      hint: `Job in ${owner}`,
      icon: FileCode2,
      act: () => go({ to: '/jobs/$owner/$name', params: { owner, name } }),
    })),
    ...(servers.data ?? []).map(({ name, status }) => ({
      label: name,
      hint: `Server, ${status}`,
      icon: Server,
      act: () => go({ to: '/servers/$name', params: { name } }),
    })),
    ...(servers.data ?? [])
      .filter(({ projects }) => projects.some((each) => can('open:terminal', each)))
      .map(({ name }) => ({
        label: `Terminal on ${name}`,
        icon: SquareTerminal,
        act: () => go({ to: '/servers/$name/terminal', params: { name } }),
      })),
  ];
}
