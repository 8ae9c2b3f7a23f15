import type { LinkOptions } from '@tanstack/react-router';
import {
  BellOff,
  CalendarX,
  CircleHelp,
  CircleX,
  HardDrive,
  type LucideIcon,
  MailWarning,
  SquareTerminal,
  Unplug,
} from 'lucide-react';
import type { ReactNode } from 'react';
import type { Attention } from '../../../shared/api/overview.ts';
import { plural } from '../../../shared/units.ts';
import { Ago } from '../ui/time.tsx';

interface Trouble {
  icon: LucideIcon;
  tone: 'bad' | 'warn';
  count: number;
  title: string;
  /** Where all of them are. */
  link: LinkOptions;
  items: { name: string; note?: ReactNode; link: LinkOptions }[];
}

const toServer = (name: string): LinkOptions => ({ to: '/servers/$name', params: { name } });
const toRun = (id: string): LinkOptions => ({ to: '/runs/$id', params: { id } });
const toJob = (owner: string, name: string): LinkOptions => ({
  to: '/jobs/$owner/$name',
  params: { owner, name },
});
const toAlerts = (project?: string): LinkOptions => ({
  to: '/settings/alerts',
  search: project ? { project } : {},
});

/** The gravest first. */
export function troublesOf(attention: Attention, label: (project: string, job: string) => string): Trouble[] {
  const { offlineServers, fullDisks, failingJobs, lostRuns, failedCommands, missedSlots } = attention;
  const { undeliveredAlerts, withoutChannel } = attention;
  return [
    {
      icon: Unplug,
      tone: 'bad',
      count: offlineServers.count,
      title: `${plural(offlineServers.count, 'server')} offline`,
      link: { to: '/servers', search: { status: 'offline' } },
      items: offlineServers.items.map(({ name, lastSeenAt }) => ({
        name,
        note: <Ago at={lastSeenAt} otherwise="never connected" />,
        link: toServer(name),
      })),
    },
    {
      icon: CircleX,
      tone: 'bad',
      count: failingJobs.count,
      title: `${plural(failingJobs.count, 'job')} failing`,
      link: { to: '/jobs' },
      items: failingJobs.items.map(({ project, job, failures }) => ({
        name: label(project, job),
        note: failures > 1 && `${failures} in a row`,
        link: toJob(project, job),
      })),
    },
    {
      icon: HardDrive,
      tone: 'warn',
      count: fullDisks.count,
      title: `${plural(fullDisks.count, 'disk')} nearly full`,
      link: { to: '/servers', search: { on: fullDisks.items.map(({ name }) => name).join() } },
      items: fullDisks.items.map(({ name, percent }) => ({
        name,
        note: `${percent}%`,
        link: toServer(name),
      })),
    },
    {
      icon: CircleHelp,
      tone: 'warn',
      count: lostRuns.count,
      title: `${plural(lostRuns.count, 'run')} lost in 24 h`,
      link: { to: '/runs', search: { status: 'lost' } },
      items: lostRuns.items.map(({ id, title }) => ({ name: title, link: toRun(id) })),
    },
    {
      icon: SquareTerminal,
      tone: 'warn',
      count: failedCommands.count,
      title: `${plural(failedCommands.count, 'command')} failed in 24 h`,
      link: { to: '/runs', search: { status: 'failed,timeout,unreachable', trigger: 'manual' } },
      items: failedCommands.items.map(({ id, title }) => ({ name: title, link: toRun(id) })),
    },
    {
      icon: CalendarX,
      tone: 'warn',
      count: missedSlots.count,
      title: `${plural(missedSlots.count, 'job')} missed slots in 24 h`,
      link: { to: '/schedules' },
      items: missedSlots.items.map(({ project, job, slots }) => ({
        name: label(project, job),
        note: plural(slots, 'slot'),
        link: toJob(project, job),
      })),
    },
    {
      icon: MailWarning,
      tone: 'warn',
      count: undeliveredAlerts.count,
      title: 'Alerts not delivered',
      link: toAlerts(),
      items: undeliveredAlerts.items.map(({ project, channel, alerts }) => ({
        name: channel,
        note: plural(alerts, 'alert'),
        link: toAlerts(project),
      })),
    },
    {
      icon: BellOff,
      tone: 'warn',
      count: withoutChannel.count,
      title: 'No alert channel',
      link: toAlerts(),
      items: withoutChannel.items.map(({ project }) => ({
        name: project,
        note: withoutChannel.count === 1 && 'has schedules, but no alerts',
        link: toAlerts(project),
      })),
    },
  ];
}
