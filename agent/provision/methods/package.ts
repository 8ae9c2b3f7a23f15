import { fill } from '../../../shared/catalog/placeholders.ts';
import type { MethodOf } from '../../../shared/catalog/template.ts';
import { MANAGERS } from '../packages/managers.ts';
import { Packages } from '../packages/packages.ts';
import { filesOf, writeFiles } from './files.ts';
import type { Installer } from './method.ts';

export const fromPackages: Installer<MethodOf<'package'>> = {
  async needs({ packages }, context) {
    const names = Object.keys(packages);
    const found = await Packages.find(context, names);
    if (found) return MANAGERS[found.manager].needsRoot ? [{ root: true, why: 'to install packages' }] : [];
    const what = names.length === 1 ? `${names[0]}` : `one of ${names.join(', ')}`;
    return [{ why: "to install the app's packages", check: async () => ({ what, packages: [] }) }];
  },

  async run({ packages }, context) {
    const found = await Packages.find(context, Object.keys(packages));
    if (!found) throw new Error("the server has none of this method's package managers");
    await writeFiles(filesOf(context), context);
    await found.hold((packages[found.manager] ?? []).map((entry) => fill(entry, context.values)));
  },
};
