import { WebSocket } from 'ws';
import { HubClient } from '../../cli/client/hub-client.ts';
import type { TerminalEnd } from '../../shared/api/remote.ts';
import { TerminalFlow } from '../../shared/link/terminal-flow.ts';
import type { Fleet } from './fleet.ts';
import { until } from './until.ts';

/** A client of a terminal's WebSocket, which keeps all that it is sent. */
export class RemoteTerminal {
  output = '';
  user: string | undefined;
  /** While false, it acknowledges nothing, as a client that has stalled. */
  isReading = true;
  readonly ended: Promise<TerminalEnd | { closeCode: number }>;
  private readonly flow = new TerminalFlow((message) => this.socket.send(message));
  private readonly decoder = new TextDecoder();
  private seenUpTo = 0;

  private constructor(readonly socket: WebSocket) {
    this.ended = new Promise((resolve) => {
      socket.on('close', (closeCode) => resolve({ closeCode }));
      socket.on('message', (data: Buffer, isBinary) => {
        if (isBinary) {
          this.output += this.decoder.decode(data, { stream: true });
          if (this.isReading) this.flow.acknowledge(data.length);
          return;
        }
        const { type, ...event } = JSON.parse(data.toString());
        if (type === 'ack') this.flow.onAck(event.bytes);
        else if (type === 'opened') this.user = event.user;
        else resolve(event);
      });
    });
    socket.resume();
  }

  /** Resolves once it has opened, or has been refused on the socket. */
  static async open(fleet: Fleet, server: string, query = {}, token = fleet.token): Promise<RemoteTerminal> {
    const client = new HubClient(fleet.client.address, token);
    const terminal = new RemoteTerminal(await client.openSocket(`/servers/${server}/terminal`, query));
    await until(() => terminal.user || terminal.socket.readyState === WebSocket.CLOSED);
    return terminal;
  }

  type(text: string): Promise<void> {
    return this.flow.send(Buffer.from(text));
  }

  /** Waits for a match in what came after the last one. */
  async shows(pattern: RegExp): Promise<RegExpExecArray> {
    const match = await until(() => pattern.exec(this.output.slice(this.seenUpTo))).catch(() => {
      throw new Error(`It never showed ${pattern}:\n${this.output.slice(-2000)}`);
    });
    this.seenUpTo += match.index + match[0].length;
    return match;
  }

  /** What a command prints, told apart from its echo and the prompt. */
  async ask(command: string): Promise<string> {
    await this.type(`printf '<%s>%s<%s>\\n' out "$(${command})" end\r`);
    return ((await this.shows(/<out>(.*?)<end>/s))[1] ?? '').replaceAll('\r', '');
  }

  async close(): Promise<void> {
    this.socket.close();
    await this.ended;
  }
}
