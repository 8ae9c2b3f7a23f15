import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { HubClient } from '../../cli/client/hub-client.ts';
import { type Hub, startHub } from '../../hub/main.ts';
import type { Clock } from '../../hub/schedules/clock.ts';
import { HOUR } from '../../shared/units.ts';
import { AGENT_BUNDLE, type Fleet } from './fleet.ts';
import { freePort } from './ports.ts';
import { until } from './until.ts';

/** A real hub, with its agent, in the test's own process, so that the test can set the time of its schedules. */
export class ClockedHub implements Clock {
  private time = 0;
  private hub: Hub | undefined;
  private sleeper: { wake(): void } | undefined;

  constructor(private readonly fleet: Fleet) {}

  now(): number {
    return this.time;
  }

  sleep(ms: number, signal: AbortSignal): Promise<void> {
    return new Promise((resolve) => {
      const wake = (): void => {
        this.sleeper = undefined;
        resolve();
      };
      this.sleeper = { wake };
      signal.addEventListener('abort', wake);
      if (signal.aborted || ms <= 0) wake();
    });
  }

  async start(time: string): Promise<void> {
    const { fleet } = this;
    this.time = Date.parse(time);
    fleet.port ||= await freePort();
    fleet.agentDirs.add(join(fleet.hubDir, 'agent'));
    this.hub = await startHub({
      clock: this,
      dataDir: fleet.hubDir,
      scriptsDir: join(fleet.hubDir, 'scripts'),
      agentBundle: AGENT_BUNDLE,
      withAgent: true,
      listen: { host: '127.0.0.1', port: fleet.port },
      tls: {},
      insecureHttp: false,
      trustProxy: [],
      devAuth: false,
      logLevel: 'error',
      rates: { caller: 100_000, signIn: 1000 },
      stores: {},
      lostAfterMs: HOUR,
      retention: {},
    });
    fleet.token = readFileSync(join(fleet.hubDir, 'admin-token'), 'utf8').trim();
    fleet.client = new HubClient(this.hub.publicAddress, fleet.token);
    await this.asleep();
  }

  async stop(): Promise<void> {
    await this.hub?.stop();
    this.hub = undefined;
  }

  /** Sets the clock, forwards or back, and waits until the scheduler has dealt with that. */
  async set(time: string | number): Promise<void> {
    const sleeper = await this.asleep();
    this.time = typeof time === 'string' ? Date.parse(time) : time;
    sleeper.wake();
    await this.asleep();
  }

  /** Lets time pass up to `end`, looking in at every step. */
  async runUntil(end: string, stepMs: number): Promise<void> {
    while (this.time < Date.parse(end)) await this.set(Math.min(this.time + stepMs, Date.parse(end)));
  }

  private async asleep(): Promise<{ wake(): void }> {
    await new Promise(setImmediate);
    return until(() => this.sleeper);
  }
}
