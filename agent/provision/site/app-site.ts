/** An app's site among the others of its server. Three steps work on it. */
import { placeholdersIn } from '../../../shared/catalog/placeholders.ts';
import { shellQuote } from '../../../shared/shell-quote.ts';
import { runOn } from '../../hosts/host.ts';
import type { StepContext } from '../step.ts';
import { isAppSite, type Placement, placeSite } from './nginx/placement.ts';
import { faultIn, type Nginx, readNginx } from './nginx/read-nginx.ts';
import { addressesFor, claimOn, hasName, listensOn, type Server, serversOf } from './nginx/servers.ts';
import { named } from './nginx/syntax.ts';
import { domainOf, type Site } from './render-site.ts';

/** Beside the main file, since relative paths start there. No `include` matches a name with a leading dot. */
const TRIAL = `
PATH=$PATH:/usr/local/sbin:/usr/sbin:/sbin
trap 'rm -f "$trial"' EXIT
trap 'exit 1' HUP INT TERM
rm -f "$trial"
(umask 077; cat >"$trial") && nginx -t -c "$trial"`;

/** What a bucket holds besides a name: two pointers and the name's length. */
const BUCKET_OVERHEAD = 18;
const USUAL_BUCKET = 64;

export class AppSite {
  readonly domain: string;
  readonly placement: Placement;
  readonly others: Server[];
  /** Its blocks for the domain, as they are on disk. */
  readonly own: Server[];

  private constructor(
    private readonly context: StepContext,
    readonly nginx: Nginx,
  ) {
    this.domain = domainOf(context.values);
    this.placement = placeSite(nginx.config, context.recipe.name);
    const servers = serversOf(nginx.config);
    this.others = servers.filter(({ file }) => file !== this.placement.loaded);
    this.own = servers.filter((server) => !this.others.includes(server) && hasName(server, this.domain));
  }

  static async read(context: StepContext): Promise<AppSite> {
    return new AppSite(context, await readNginx(context));
  }

  get text(): string | undefined {
    return this.nginx.config.files.get(this.placement.loaded);
  }

  /**
   * Resolves to the text once nginx has accepted it along with all the rest. That is tried on a copy, so a site that
   * would keep nginx from starting is never where nginx looks. A plan tries nothing.
   */
  async tried(summary: string, render: (site: Site) => string): Promise<string> {
    const site = this.describe();
    let text = render(site);
    await this.context.changes.perform({ kind: 'check', summary }, async () => {
      let fault = await this.faultWith(text);
      if (fault?.includes('server_names_hash') && !site.isLongName) {
        text = render(this.describe(true));
        fault = await this.faultWith(text);
      }
      if (fault) throw new Error(`nginx does not accept the site: ${fault}`);
    });
    return text;
  }

  async write(content: string): Promise<void> {
    const { changes, recipe } = this.context;
    const { file, loaded } = this.placement;
    const keys = placeholdersIn(recipe.template.proxy?.directives ?? '');
    const mode = keys.some((key) => recipe.passwords.includes(key)) ? '600' : '644';
    await changes.file({ path: file, content, mode });
    if (loaded !== file) await changes.link(loaded, file);
  }

  private describe(isKnownToBeLong = false): Site {
    const { recipe, values } = this.context;
    const { config, hasIpv6, http2 } = this.nginx;
    if (!recipe.template.proxy) throw new Error('the template has no proxy');

    const bucket = Number(
      named(config.http?.block, 'server_names_hash_bucket_size')[0]?.args[0] ?? USUAL_BUCKET,
    );
    const isLongName = isKnownToBeLong || this.domain.length > bucket - BUCKET_OVERHEAD;
    const wider = isLongName && claimOn(this.domain, this.others);
    if (wider)
      throw new Error(
        `${this.domain} is too long for nginx to tell it from ${wider.wildcard} in ${wider.file}. Raise server_names_hash_bucket_size in ${config.mainFile}`,
      );

    const strangers = this.others.filter((server) => !isAppSite(server));
    return {
      name: recipe.name,
      proxy: recipe.template.proxy,
      values,
      isLongName,
      addresses: { 80: addressesFor(strangers, 80, hasIpv6), 443: addressesFor(strangers, 443, hasIpv6) },
      // As an option of `listen`, it would change the other sites on that port too.
      http2: http2 === 'listen' && listensOn(strangers, 443).length > 0 ? 'none' : http2,
    };
  }

  private async faultWith(text: string): Promise<string | undefined> {
    const { host, signal } = this.context;
    const { config } = this.nginx;
    const trial = `${config.folder}/.drover-trial`;
    const script = `trial=${shellQuote(trial)}${TRIAL}`;
    const { exitCode, stderr } = await runOn(host, script, signal, config.trial(this.placement.loaded, text));
    return exitCode === 0 ? undefined : faultIn(stderr).replace(/ in \S+\.drover-trial:\d+$/, '');
  }
}
