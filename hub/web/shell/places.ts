import {
  CalendarClock,
  Container,
  FileCode2,
  History,
  LayoutDashboard,
  Package,
  Play,
  Search,
  Server,
  Settings,
  Sparkles,
} from 'lucide-react';

/** The main views. `key` follows G to go there. */
export const PLACES = [
  { to: '/', label: 'Dashboard', icon: LayoutDashboard, key: 'd' },
  { to: '/servers', label: 'Servers', icon: Server, key: 's' },
  { to: '/run', label: 'Run', icon: Play, key: 'r' },
  { to: '/runs', label: 'History', icon: History, key: 'h' },
  { to: '/search', label: 'Search output', icon: Search, key: 'o' },
  { to: '/jobs', label: 'Jobs', icon: FileCode2, key: 'j' },
  { to: '/schedules', label: 'Schedules', icon: CalendarClock, key: 'c' },
  { to: '/ai', label: 'AI', icon: Sparkles, key: 'a' },
  { to: '/containers', label: 'Containers', icon: Container, key: 'n' },
  { to: '/catalog', label: 'Apps', icon: Package, key: 'p' },
  { to: '/settings', label: 'Settings', icon: Settings, key: 'e' },
] as const;
