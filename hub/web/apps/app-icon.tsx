import {
  Activity,
  ChartLine,
  Container,
  Database,
  FileCode,
  Gauge,
  GitBranch,
  Globe,
  HeartPulse,
  KeyRound,
  type LucideIcon,
  MessageSquare,
  Package,
  Terminal,
  Workflow,
} from 'lucide-react';
import type { ReactNode } from 'react';
import css from './apps.module.css';

/** The names that a template's `icon` can have. */
const ICONS = new Map<string, LucideIcon>([
  ['activity', Activity],
  ['chart-line', ChartLine],
  ['container', Container],
  ['database', Database],
  ['file-code', FileCode],
  ['gauge', Gauge],
  ['git-branch', GitBranch],
  ['globe', Globe],
  ['heart-pulse', HeartPulse],
  ['key-round', KeyRound],
  ['message-square', MessageSquare],
  ['terminal', Terminal],
  ['workflow', Workflow],
]);

export function AppIcon({ name }: { name: string | null }): ReactNode {
  const Icon = ICONS.get(name ?? '') ?? Package;
  return (
    <span className={css.icon}>
      <Icon />
    </span>
  );
}
