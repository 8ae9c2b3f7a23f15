/** A channel's settings: which are valid, which are sealed, and which may carry over a change. */
import { isIP } from 'node:net';
import { z } from 'zod';
import {
  CHANNEL_SETTINGS,
  type ChannelType,
  SECRET_SETTINGS,
  type SettingsOf,
} from '../../shared/api/alerts.ts';
import { isLoopback } from '../../shared/hub-address.ts';
import { hostOf } from '../addresses.ts';
import { forbidden, invalid } from '../api-error.ts';
import type { ChannelRow } from '../db/alert-tables.ts';
import { contextOf } from '../db/sealed-columns.ts';
import type { SecretBox } from '../db/secret-box.ts';
import { invalidRequest } from '../http/errors.ts';
import { isPublicAddress, NOT_PUBLIC } from './send/public-addresses.ts';
import { securityOf } from './send/smtp.ts';

export type Settings = Record<string, unknown>;

const KNOWN = Object.values(CHANNEL_SETTINGS).flatMap(({ shape }) => Object.keys(shape));
/** The settings that say which machine is called. Each type has one. */
export const ADDRESSES = ['host', 'url', 'baseUrl'];
/** With any of these changed, someone else may be listening. */
const WAY_THERE = ['host', 'port', 'security', 'baseUrl', 'ca'];
const SENT_AS_THEY_ARE = ['password', 'token', 'topic', 'url'];

export function isSecret(name: string): boolean {
  return (SECRET_SETTINGS as readonly string[]).includes(name);
}

export function openSettings(box: SecretBox, row: ChannelRow): Settings {
  return {
    ...JSON.parse(row.settings),
    ...JSON.parse(box.open(row.secrets, contextOf('alertChannels', row))),
  };
}

export function sealSettings(
  box: SecretBox,
  row: Pick<ChannelRow, 'project' | 'name'>,
  settings: Settings,
): Pick<ChannelRow, 'settings' | 'secrets'> {
  const part = (wanted: boolean): string =>
    JSON.stringify(
      Object.fromEntries(Object.entries(settings).filter(([name]) => isSecret(name) === wanted)),
    );
  return { settings: part(false), secrets: box.seal(part(true), contextOf('alertChannels', row)) };
}

/** Null removes a setting. A stored credential is never sent to a new place, where whoever moved it could read it. */
export function mergeSettings(before: Settings, change: Settings): Settings {
  const moved = WAY_THERE.find((name) => name in change && (change[name] ?? undefined) !== before[name]);
  const kept = SENT_AS_THEY_ARE.filter((name) => name in before && !(name in change));
  if (moved && kept.length > 0)
    throw invalid(`Since ${moved} changes, give the ${kept.join(' and ')} again: --ask ${kept.join(',')}`);
  // A misspelt name stays, to be refused.
  const isRemoved = (name: string): boolean => change[name] === null && KNOWN.includes(name);
  return Object.fromEntries(Object.entries({ ...before, ...change }).filter(([name]) => !isRemoved(name)));
}

export function checkSettings(type: ChannelType, given: Settings, mayBePrivate: boolean): Settings {
  const { data, error } = z.object({ settings: CHANNEL_SETTINGS[type] }).safeParse({ settings: given });
  if (error) throw invalidRequest(error);
  const settings: Settings = data.settings;
  const url = String(settings.url ?? settings.baseUrl);
  const host = type === 'smtp' ? String(settings.host) : hostOf(url);
  if (type === 'smtp' && !settings.user !== !settings.password)
    throw invalid('Give a user and a password together, or neither.');
  const isPlain =
    type === 'smtp' ? securityOf(settings as SettingsOf<'smtp'>) === 'none' : /^http:/i.test(url);
  if (isPlain && (settings.password || settings.token) && !isLoopback(host))
    throw invalid('A password or token is sent without TLS only to this machine. Use TLS, or leave it out.');
  // A name is judged at each connection, by what it then resolves to.
  if (!mayBePrivate && (isIP(host) ? !isPublicAddress(host) : isLoopback(host))) throw forbidden(NOT_PUBLIC);
  return settings;
}
