import type { TaskReport } from '../../shared/link/messages.ts';
import { KB, MB } from '../../shared/units.ts';
import type { AgentLink } from '../fleet/agent-link.ts';
import { toFrame } from './output/splice.ts';
import type { Reported } from './store-reports.ts';

/** A start or a little output waits this long for company. For a short command, the result comes in that time. */
const GATHER_MS = 25;
const HURRY_BYTES = 512 * KB;
/** Beyond this, links are not read until the disk has caught up. */
const MAX_PENDING_BYTES = 32 * MB;
/** What a report is counted as, apart from its output. */
const REPORT_BYTES = 256;

/** Gathers the reports of all agents, and stores them one batch at a time. */
export class Intake {
  private pending = new Map<AgentLink, Map<string, Reported>>();
  private pendingBytes = 0;
  private timer: NodeJS.Timeout | undefined;
  /** The batch that has been called for and has not begun. */
  private next: Promise<void> | undefined;
  private latest: Promise<void> = Promise.resolve();

  constructor(
    private readonly store: (reports: Reported[]) => Promise<void>,
    private readonly onFailure: (error: unknown) => void,
  ) {}

  receive(link: AgentLink, report: TaskReport): void {
    const ofLink = this.pending.get(link) ?? new Map<string, Reported>();
    const reported = ofLink.get(report.taskId) ?? {
      link,
      taskId: report.taskId,
      frames: [],
      notices: [],
      artifacts: [],
    };
    this.pending.set(link, ofLink.set(report.taskId, reported));

    if (report.type === 'task.started') reported.startedAt = Date.now() - report.ageMs;
    else if (report.type === 'task.ended') reported.result = report.result;
    else if (report.type === 'task.notice') reported.notices.push(report);
    else if (report.type === 'task.artifact') reported.artifacts.push(report);
    else reported.frames.push(toFrame(report.offset, report.body));
    this.pendingBytes += REPORT_BYTES + sizeOf(report);

    if (this.pendingBytes > MAX_PENDING_BYTES) link.pauseUntil(this.flush());
    else if (reported.result || this.pendingBytes > HURRY_BYTES) void this.flush();
    else this.timer ??= setTimeout(() => void this.flush(), GATHER_MS);
  }

  /** Resolves once all that has been received so far is stored, or given up. */
  flush(): Promise<void> {
    this.next ??= this.latest.then(() => new Promise(setImmediate)).then(() => this.storePending());
    this.latest = this.next;
    return this.next;
  }

  private async storePending(): Promise<void> {
    const batch = this.pending;
    this.pending = new Map();
    this.pendingBytes = 0;
    this.next = undefined;
    clearTimeout(this.timer);
    this.timer = undefined;
    if (batch.size === 0) return;
    try {
      await this.store([...batch.values()].flatMap((ofLink) => [...ofLink.values()]));
    } catch (error) {
      this.onFailure(error);
      // Nothing was acknowledged, so the agents still have it all, and send it again when they reconnect.
      // What they have sent since must go too: stored alone, it would look like a gap.
      for (const link of batch.keys()) {
        link.close('the hub could not store its reports');
        this.pending.delete(link);
      }
    }
  }
}

function sizeOf(report: TaskReport): number {
  if (report.type === 'task.output') return report.body.length;
  if (report.type === 'task.artifact') return report.body.length + report.name.length;
  if (report.type === 'task.notice') return report.message.length;
  return report.type === 'task.ended' && report.result.outputs
    ? JSON.stringify(report.result.outputs).length
    : 0;
}
