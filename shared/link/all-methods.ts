/** Every call and stream that the hub can ask of an agent. */
import type { output } from 'zod/v4/core';
import { SSH_STREAMS } from '../ssh/reach.ts';
import { APP_CALLS } from './app-methods.ts';
import { CLI_CALLS } from './cli-methods.ts';
import { CONTAINER_CALLS, CONTAINER_STREAMS } from './container-methods.ts';
import { REMOTE_CALLS, REMOTE_STREAMS } from './methods.ts';

export const CALLS = { ...REMOTE_CALLS, ...CONTAINER_CALLS, ...CLI_CALLS, ...APP_CALLS };
export const STREAMS = { ...REMOTE_STREAMS, ...CONTAINER_STREAMS, ...SSH_STREAMS };

type Methods = typeof CALLS & typeof STREAMS;
export type CallName = keyof typeof CALLS;
export type StreamName = keyof typeof STREAMS;
export type ParamsOf<Name extends keyof Methods> = output<Methods[Name]['params']>;
export type ResultOf<Name extends keyof Methods> = output<Methods[Name]['result']>;
