import type { Alert, AlertEvent } from '../../shared/api/alerts.ts';
import { DEFAULT_PROJECT } from '../../shared/rights.ts';

/** How many servers or schedules a message names. */
export const MAX_NAMED = 20;
const MAX_TITLE_LENGTH = 150;

/** One task's output, as far as it went when the alert was raised. */
export interface OutputSource {
  taskId: string;
  label: string;
  bytes: number;
}

export interface Content {
  /** A few lines of plain text. Any of it may be users' own. */
  text: string;
  /** The same for a program. */
  details: object;
  /** Whose output to show, the most telling first. */
  sources?: OutputSource[];
  /** The run that has that output, if it is a step's. */
  outputRunId?: string | undefined;
  /** Someone asked for the event `output`, so a mail carries all of it. */
  isOutputWanted?: boolean;
}

/** Something that has happened, before it is addressed to anyone. */
export interface News {
  project: string;
  key: string;
  event: Alert['event'];
  title: string;
  job?: string | undefined;
  runId?: string | undefined;
  content: Content;
}

/** What a sender is given. */
export interface Message {
  /** The same at each attempt. */
  id: string;
  project: string;
  event: AlertEvent | 'online' | 'test';
  title: string;
  job: string | null;
  createdAt: number;
  text: string;
  details: object;
  output?: { heading: string; text: string } | undefined;
  link: string | null;
  /** The command that prints the whole output. */
  command: string | null;
  toChannel: boolean;
  alsoTo: string[];
}

export function jobLabel(project: string, job: string): string {
  return project === DEFAULT_PROJECT ? job : `${project}/${job}`;
}

/** Never cuts a character in two. */
export function shorten(text: string, length: number): string {
  return text.length > length ? `${text.slice(0, length - 1).replace(/[\ud800-\udbff]$/, '')}…` : text;
}

export function lastPart(text: string, length: number): string {
  return text.length > length
    ? `…${text.slice(text.length - length + 1).replace(/^[\udc00-\udfff]/, '')}`
    : text;
}

export function asTitle(text: string): string {
  return shorten(text.replace(/[\p{Cc}\u2028\u2029]+/gu, ' '), MAX_TITLE_LENGTH);
}

/** The lines, and then how many of `total` they leave out. */
export function withRest(lines: string[], total: number): string[] {
  return total > lines.length ? [...lines, `and ${total - lines.length} more`] : lines;
}
