/** Where an app's site goes. Distributions differ, so this goes by what the configuration includes. */
import { shellQuote } from '../../../../shared/shell-quote.ts';
import type { Changes } from '../../changes.ts';
import type { NginxConfig } from './config.ts';
import { implicitDefaults, serversOf } from './servers.ts';
import { nginxWord } from './syntax.ts';

/** It sorts after other sites. */
const PREFIX = 'zz-drover-app-';
const USUAL_FOLDERS = ['sites-enabled', 'http.d', 'conf.d'];
/** For a configuration that includes none of those, or only ahead of its default server. */
const OWN_FOLDER = 'drover-sites';

export interface Placement {
  file: string;
  /** The path by which nginx loads it: the file's, or that of a link to it. */
  loaded: string;
  isInOwnFolder: boolean;
}

export function placeSite(config: NginxConfig, name: string): Placement {
  const pathIn = (folder: string): string => `${config.folder}/${folder}/${PREFIX}${name}.conf`;
  const folder =
    [...USUAL_FOLDERS, OWN_FOLDER].find((candidate) => config.files.has(pathIn(candidate))) ??
    USUAL_FOLDERS.find((candidate) => suits(config, pathIn(candidate))) ??
    OWN_FOLDER;
  return {
    file: pathIn(folder === 'sites-enabled' ? 'sites-available' : folder),
    loaded: pathIn(folder),
    isInOwnFolder: folder === OWN_FOLDER,
  };
}

export function isAppSite({ file }: { file: string }): boolean {
  return file.includes(`/${PREFIX}`);
}

/** A site there would be loaded once, within `http`, and after each site that is a default by coming first. */
function suits(config: NginxConfig, path: string): boolean {
  const servers = serversOf(config.with(path, 'server {}'));
  const [site, ...again] = servers.filter(({ file }) => file === path);
  if (!site || again.length > 0) return false;
  const defaults = implicitDefaults(servers.filter((server) => !isAppSite(server)));
  return defaults.every((server) => servers.indexOf(server) < servers.indexOf(site));
}

/** Adds one line at the end of `http`. It is valid with or without the folder. */
export async function includeOwnFolder(config: NginxConfig, changes: Changes): Promise<void> {
  const { http } = config;
  if (!http) throw new Error(`${config.mainFile} has no http block, so nginx serves no sites`);
  const folder = `${config.folder}/${OWN_FOLDER}`;
  const include = `include ${nginxWord(`${folder}/*.conf`)};`;
  const probe = `${folder}/${PREFIX}.conf`;
  const isPresent = serversOf(config.with(probe, 'server {}')).some(({ file }) => file === probe);

  const lines = (config.files.get(http.file) as string).slice(0, http.end - 1).split('\n');
  if (!isPresent && lines.at(-1)?.trim())
    throw new Error(`${http.file} needs the line '${include}' at the end of its http block. Add it there`);

  const mark = '# Added by Drover';
  const file = `"$(readlink -f ${shellQuote(http.file)})"`;
  await changes.share('nginx:include', isPresent, {
    summary: `Include ${folder} at the end of the http block in ${http.file}`,
    script: `mkdir -p ${shellQuote(folder)}\nsed -i ${shellQuote(`${lines.length}i\\\n${include} ${mark}`)} ${file}`,
    undo: {
      summary: `Take ${folder} out of ${http.file}`,
      script: `sed -i '/${OWN_FOLDER}.*${mark}/d' ${file}\nrmdir ${shellQuote(folder)} 2>/dev/null || true`,
    },
  });
}
