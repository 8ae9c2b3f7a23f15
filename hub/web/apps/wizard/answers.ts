import { checkSettings, type Earlier } from '../../../../shared/catalog/settings.ts';
import type { Setting } from '../../../../shared/catalog/template.ts';
import type { Draft } from './draft.ts';

const ACME_KEYS = ['email', 'acmeServer'];

/** A setting as the form has it. */
export interface Answer {
  setting: Setting;
  /** What its field holds. */
  text: string;
  /** What the hub will make of that. */
  value: string | undefined;
  fault: string | undefined;
  /** It is `fixed`, and the app is installed. */
  isLocked: boolean;
  /** It is a password that the app has already. */
  isKept: boolean;
}

export interface Answers {
  general: Answer[];
  /** The choice of a certificate, and what that choice needs. None where there is no choice. */
  tls: Answer[];
  /** Why the domain cannot have that certificate. */
  mismatch: string | undefined;
  /** For the request. */
  given: Record<string, string>;
}

/** Checks a draft by the hub's own rules, and deals its settings to the wizard's steps. */
export function answersOf(settings: readonly Setting[], draft: Draft, earlier: Earlier = {}): Answers {
  const hasTls =
    settings.some(({ key }) => key === 'acmeServer') && settings.some(({ key }) => key === 'tls');
  const isOfTls = ({ key }: Setting): boolean => hasTls && (key === 'tls' || ACME_KEYS.includes(key));
  const typedFor = ({ key, type }: Setting): string | undefined =>
    own(type === 'password' ? draft.passwords : draft.values, key);
  const textOf = (setting: Setting): string =>
    typedFor(setting) ??
    (setting.type === 'password' ? '' : (own(earlier.values, setting.key) ?? String(setting.default ?? '')));
  const usesAcme = settings.some((setting) => setting.key === 'tls' && textOf(setting) === 'letsencrypt');
  const asked = settings.filter(({ key }) => !hasTls || usesAcme || !ACME_KEYS.includes(key));
  const given = Object.fromEntries(
    asked.flatMap((setting) => {
      const text = textOf(setting);
      // A default is sent too, or the hub would take what an earlier install of that name had.
      const isSent = setting.type === 'password' ? text : !earlier.values || typedFor(setting) !== undefined;
      return isSent ? [[setting.key, text]] : [];
    }),
  );

  const whole = checkSettings(settings, given, earlier);
  // The first step must not stop them for a certificate that they are about to choose.
  const plain = hasTls ? checkSettings(settings, { ...given, tls: 'none' }, earlier) : whole;
  const answers = asked.map((setting): Answer => {
    const { key, fixed } = setting;
    const { values, faults } = isOfTls(setting) ? whole : plain;
    const isKept = earlier.passwords?.includes(key) ?? false;
    return {
      setting,
      text: textOf(setting),
      value: own(values, key),
      fault: faults.find((fault) => fault.key === key)?.message,
      isLocked: fixed && (isKept || own(earlier.values, key) !== undefined),
      isKept,
    };
  });
  return {
    general: answers.filter(({ setting }) => !isOfTls(setting)),
    tls: answers.filter(({ setting }) => isOfTls(setting)),
    mismatch: hasTls ? whole.faults.find(({ key }) => key === 'domain')?.message : undefined,
    given,
  };
}

/** A key may be `constructor`. */
function own(record: Readonly<Record<string, string>> | undefined, key: string): string | undefined {
  return record && Object.hasOwn(record, key) ? record[key] : undefined;
}
