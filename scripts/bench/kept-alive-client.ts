import { once } from 'node:events';
import { Agent, type IncomingMessage, request } from 'node:http';
import { text } from 'node:stream/consumers';
import type { Fleet } from '../../test/support/fleet.ts';

/** Calls the hub's API over one connection, as a program would. The CLI's client opens one for each call. */
export class KeptAliveClient {
  private readonly agent = new Agent({ keepAlive: true, maxSockets: 1 });

  constructor(private readonly fleet: Fleet) {}

  /** A POST if there is a body, else a GET. */
  async call(path: string, body?: object): Promise<string> {
    const outgoing = request(`${this.fleet.url}/api/v1${path}`, {
      agent: this.agent,
      method: body ? 'POST' : 'GET',
      headers: {
        authorization: `Bearer ${this.fleet.token}`,
        ...(body && { 'content-type': 'application/json' }),
      },
    });
    const [response] = (await once(outgoing.end(body && JSON.stringify(body)), 'response')) as [
      IncomingMessage,
    ];
    const answer = await text(response);
    const status = response.statusCode ?? 0;
    if (status >= 300) throw new Error(`The hub answered ${path} with HTTP ${status}: ${answer}`);
    return answer;
  }
}
