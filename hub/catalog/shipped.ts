import { readTemplate } from '../../shared/catalog/read-template.ts';
import type { FoundTemplate } from './catalog.ts';
import htop from './templates/htop.yaml';
import uptimeKuma from './templates/uptime-kuma.yaml';

const FILES = new Map([
  ['htop', htop],
  ['uptime-kuma', uptimeKuma],
]);

/** The templates in the build. Each is read when it is first asked for, which keeps them out of the hub's start. */
export class ShippedTemplates {
  readonly ids = [...FILES.keys()];
  private readonly read = new Map<string, FoundTemplate>();

  find(id: string): FoundTemplate | undefined {
    const text = FILES.get(id);
    if (text !== undefined && !this.read.has(id))
      this.read.set(id, {
        template: readTemplate(text, `${id}.yaml`),
        text,
        source: 'shipped',
        byHubAdmin: true,
      });
    return this.read.get(id);
  }
}
