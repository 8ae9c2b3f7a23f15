/** A Compose service's port mappings, in the short form or the long. */

export type Mapping =
  string | number | { target?: unknown; published?: unknown; protocol?: unknown; host_ip?: unknown };

interface Published {
  address: string;
  /** A port or a range. It is empty if the engine is to choose. */
  outside: string;
  inside: string;
  protocol: string;
}

export function readMapping(mapping: Mapping): Published {
  if (typeof mapping === 'object') {
    const { host_ip = '', published = '', target = '', protocol = 'tcp' } = mapping;
    return { address: `${host_ip}`, outside: `${published}`, inside: `${target}`, protocol: `${protocol}` };
  }
  const [ports = '', protocol = 'tcp'] = String(mapping).split('/');
  const [inside = '', outside = '', ...address] = ports.split(':').reverse();
  return { address: address.reverse().join(':'), outside, inside, protocol };
}

export function publishes(mapping: Mapping, port: number, protocol = 'tcp'): boolean {
  const read = readMapping(mapping);
  const [first, last = first] = read.outside.split('-').map(Number);
  return read.protocol.toLowerCase() === protocol && port >= Number(first) && port <= Number(last);
}

/** In the short form, since Compose v1 has no address in the long one. */
export function onLoopback(mapping: Mapping): string {
  const { outside, inside } = readMapping(mapping);
  return `127.0.0.1:${outside}:${inside}`;
}

export function isForEveryone(mapping: Mapping): boolean {
  return ['', '0.0.0.0', '::', '[::]'].includes(readMapping(mapping).address);
}
