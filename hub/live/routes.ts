import { createRouter, route } from '../http/routing.ts';
import { acceptSocket } from '../http/sockets.ts';
import { Viewer, type ViewerParts } from './viewer.ts';

const open = route('caller', {
  method: 'get',
  path: '/ws',
  operationId: 'live.open',
  summary: 'Hear of changes, and follow runs, over a WebSocket',
  tags: ['Live'],
  responses: { 101: { description: 'The WebSocket. Its messages are JSON.' } },
});

export function liveRoutes(parts: ViewerParts) {
  return createRouter().openapi(open, (c) =>
    acceptSocket(c, (socket, closed) => new Viewer(parts, c.var.caller, socket, closed).start()),
  );
}
