import { HOUR, KB, MINUTE } from '../../shared/units.ts';

/** docs/app-api.md lists them. */
export const INSTALL_LIMITS = {
  /** Of one project, with those that are removed. */
  perServer: 200,
  changes: 20,
  actions: 50,
  resends: 2,
  /** Of one action. */
  warnings: 10,
  warningBytes: 400,
  /** Of one change. */
  passwordBytes: 64 * KB,
  /** It includes the wait for other installs on the server. */
  timeoutMs: 2 * HOUR,
  /** What the hub sends by itself often follows a reboot. */
  followUpOfflineMs: HOUR,
  plannedServers: 50,
  plansAtOnce: 25,
  planMs: MINUTE,
  recentActions: 5,
} as const;
