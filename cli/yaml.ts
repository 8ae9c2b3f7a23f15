/** Built into a file of its own, so that only the commands which read or write YAML pay for loading it. */

export { readTemplate } from '../shared/catalog/read-template.ts';
export { readCompose } from '../shared/containers/compose-file.ts';
export { readTemplateFile } from '../shared/environment-file.ts';
export { explainRefusal, readJobFile, versionsSeenIn } from '../shared/job-file.ts';
export { readWorkloadFile, withLine } from '../shared/workload-file.ts';
export { stringify } from '../shared/yaml.ts';
