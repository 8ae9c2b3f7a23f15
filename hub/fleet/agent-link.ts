import type { WebSocket } from 'ws';
import { errorMessage } from '../../shared/errors.ts';
import { decodeMessage, encodeMessage } from '../../shared/link/envelope.ts';
import type { FrameCodec } from '../../shared/link/frames.ts';
import { type ToAgent, type ToHub, toHub } from '../../shared/link/messages.ts';
import { SILENCE_LIMIT_MS } from '../../shared/link/timing.ts';
import { MB, SECOND } from '../../shared/units.ts';
import { AgentRequests } from './agent-requests.ts';

/** How long an agent may be silent when an answer is due: its greeting, or a pong. */
const ANSWER_DEADLINE_MS = 10 * SECOND;
/** An agent that leaves this much unread is not reading. */
const MAX_UNSENT_BYTES = 64 * MB;

export interface LinkHandlers {
  onMessage(message: ToHub): void;
  onClose(reason: string): void;
}

/** The hub's end of one authenticated connection. */
export class AgentLink {
  isOpen = true;
  readonly requests = new AgentRequests((message) => this.send(message));
  private silence: NodeJS.Timeout | undefined;
  private probing: { answer: Promise<boolean>; settle(isAlive: boolean): void } | undefined;

  constructor(
    readonly serverId: string,
    private readonly socket: WebSocket,
    private readonly codec: FrameCodec,
    private readonly handlers: LinkHandlers,
  ) {
    this.expectWithin(ANSWER_DEADLINE_MS);
    socket.on('message', (frame: Buffer) => this.receive(frame));
    socket.on('pong', () => this.endProbe(true));
    socket.on('error', (error) => this.close(error.message));
    socket.on('close', () => this.close('the connection closed'));
  }

  /** False if the message certainly did not leave. */
  send(message: ToAgent): boolean {
    if (this.socket.bufferedAmount > MAX_UNSENT_BYTES) this.close('the agent does not read');
    if (this.isOpen) this.socket.send(this.codec.seal(encodeMessage(message)));
    return this.isOpen;
  }

  /** Whether the agent answers right now. A connection can look open long after its network has gone. */
  probe(): Promise<boolean> {
    if (!this.isOpen) return Promise.resolve(false);
    if (this.probing) return this.probing.answer;
    let settle: (isAlive: boolean) => void = () => {};
    const answer = new Promise<boolean>((resolve) => {
      settle = resolve;
    });
    this.probing = { answer, settle };
    this.expectWithin(ANSWER_DEADLINE_MS);
    this.socket.ping();
    return answer;
  }

  /** Stops reading until `resumed` settles, which makes the agent wait. */
  pauseUntil(resumed: Promise<unknown>): void {
    if (this.socket.isPaused) return;
    this.socket.pause();
    void resumed.finally(() => this.socket.resume());
  }

  /** Closes the link, and tells the agent why. */
  dismiss(code: string, message: string): void {
    if (!this.send({ type: 'goodbye', code, message })) return;
    this.markClosed(message);
    this.socket.close();
    setTimeout(() => this.socket.terminate(), ANSWER_DEADLINE_MS).unref();
  }

  close(reason: string): void {
    if (!this.isOpen) return;
    this.socket.terminate();
    this.markClosed(reason);
  }

  private receive(frame: Buffer): void {
    if (!this.isOpen) return;
    try {
      const message = decodeMessage(toHub, this.codec.open(frame));
      if (message?.type === 'hello') this.expectWithin(SILENCE_LIMIT_MS);
      else this.silence?.refresh();
      if (message) this.handlers.onMessage(message);
    } catch (error) {
      this.dismiss('BAD_FRAME', `The hub closed the link: ${errorMessage(error)}.`);
    }
  }

  private endProbe(isAlive: boolean): void {
    if (!this.probing) return;
    this.probing.settle(isAlive);
    this.probing = undefined;
    if (isAlive) this.expectWithin(SILENCE_LIMIT_MS);
  }

  private expectWithin(ms: number): void {
    clearTimeout(this.silence);
    this.silence = setTimeout(() => this.close(`the agent was silent for ${ms / SECOND} s`), ms);
  }

  private markClosed(reason: string): void {
    this.isOpen = false;
    clearTimeout(this.silence);
    this.endProbe(false);
    this.requests.close(reason);
    this.handlers.onClose(reason);
  }
}
