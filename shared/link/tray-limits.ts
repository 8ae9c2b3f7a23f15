import { KB } from '../units.ts';

/** Bounds on what one task may leave for the hub. The keeper applies them, and the hub holds it to them. */
export const TRAY_LIMITS = {
  artifacts: 1000,
  /** With those that are listed only to say why they were not kept. */
  listedArtifacts: 2000,
  artifactNameLength: 1024,
  outputs: 100,
  outputBytes: 64 * KB,
  allOutputBytes: 256 * KB,
  notices: 20,
  noticeTitleLength: 200,
  noticeLength: 4000,
} as const;

export const OUTPUT_NAME = /^[\w.-]{1,128}$/;
