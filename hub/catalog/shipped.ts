import { readTemplate } from '../../shared/catalog/read-template.ts';
import type { FoundTemplate } from './catalog.ts';
import gitea from './templates/gitea.yaml';
import grafana from './templates/grafana.yaml';
import htop from './templates/htop.yaml';
import lazydocker from './templates/lazydocker.yaml';
import n8n from './templates/n8n.yaml';
import neovim from './templates/neovim.yaml';
import openWebui from './templates/open-webui.yaml';
import plausible from './templates/plausible.yaml';
import portainer from './templates/portainer.yaml';
import uptimeKuma from './templates/uptime-kuma.yaml';
import vaultwarden from './templates/vaultwarden.yaml';

const FILES = new Map([
  ['gitea', gitea],
  ['grafana', grafana],
  ['htop', htop],
  ['lazydocker', lazydocker],
  ['n8n', n8n],
  ['neovim', neovim],
  ['open-webui', openWebui],
  ['plausible', plausible],
  ['portainer', portainer],
  ['uptime-kuma', uptimeKuma],
  ['vaultwarden', vaultwarden],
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
