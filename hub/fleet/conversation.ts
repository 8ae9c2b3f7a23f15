import type { Logger } from 'pino';
import type { WebSocket } from 'ws';
import type { FrameCodec } from '../../shared/link/frames.ts';
import type { Hello, ToHub } from '../../shared/link/messages.ts';
import { isStreamMessage } from '../../shared/link/streams.ts';
import type { Db, ServerRow } from '../db/schema.ts';
import { AgentLink } from './agent-link.ts';
import type { AgentSecrets } from './agent-secrets.ts';
import type { Presence } from './presence.ts';
import { findServer, REMOVED } from './servers.ts';

const DUPLICATE =
  'Another agent with the same credentials is connected. If this machine is a clone, register it again with --force.';

export interface ConversationParts {
  db: Db;
  presence: Presence;
  secrets: AgentSecrets;
  log: Logger;
  /** The certificate of the hub's own authority, while it serves TLS. */
  authority: string | undefined;
}

/** What the hub does with each message of one agent. The server is online from its greeting on. */
export function converse(
  server: ServerRow,
  socket: WebSocket,
  codec: FrameCodec,
  parts: ConversationParts,
): void {
  const { db, presence, secrets } = parts;
  const log = parts.log.child({ server: server.name });
  let hasGreeted = false;

  const fail = (error: unknown): void => {
    log.error({ err: error }, 'could not serve an agent');
    link.close('the hub failed');
  };

  const greet = async (hello: Hello): Promise<void> => {
    // Two machines taking turns as one server could each be given the same task.
    if (await presence.rivalOf(server.id, hello.instance)?.probe())
      return link.dismiss('DUPLICATE', DUPLICATE);
    const latest = await findServer(db, server.id);
    if (!latest?.name) return link.dismiss(REMOVED.code, REMOVED.message);
    if (!link.send({ type: 'welcome', name: latest.name, authority: parts.authority })) return;
    if (latest.rotationSalt) link.send({ type: 'secret.rotate', salt: latest.rotationSalt });
    presence.attach(link, hello);
    log.info({ version: hello.facts.agentVersion }, 'server connected');
  };

  const onMessage = (message: ToHub): void => {
    if (hasGreeted === (message.type === 'hello')) throw new Error('a link must begin with one "hello"');
    hasGreeted = true;
    if (message.type === 'hello') {
      link.requests.capabilities = message.capabilities;
      greet(message).catch(fail);
    } else if (message.type === 'heartbeat') {
      presence.noteHeartbeat(server.id, message.metrics, message.facts);
      link.send({ type: 'heartbeat.ack' });
    } else if (message.type === 'secret.rotated') {
      secrets.finishRotation(server.id, message.salt).catch(fail);
    } else if (message.type === 'answer' || isStreamMessage(message)) {
      link.requests.receive(message);
    } else if (presence.linkOf(server.id) === link) {
      presence.emit('report', link, message);
    }
  };

  const link = new AgentLink(server.id, socket, codec, {
    onMessage,
    onClose: (reason) => {
      log.info({ reason }, 'server disconnected');
      presence.detach(link);
    },
  });
}
