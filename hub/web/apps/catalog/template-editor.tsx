import { useNavigate } from '@tanstack/react-router';
import { type ReactNode, useState } from 'react';
import { CATALOG_LIMITS } from '../../../../shared/catalog/limits.ts';
import { readYaml } from '../../../../shared/yaml.ts';
import { api, read } from '../../client/api.ts';
import { useAction } from '../../client/use-action.ts';
import { CodeEditor } from '../../jobs/code/code-editor.tsx';
import { ProjectField } from '../../jobs/project-field.tsx';
import { useLeaveGuard } from '../../jobs/use-leave-guard.ts';
import { confirm } from '../../ui/confirm.tsx';
import { FileButton } from '../../ui/file-button.tsx';
import { Form } from '../../ui/form.tsx';
import { Card } from '../../ui/layout.tsx';
import { readCatalog, useCatalogSearch } from '../requests.ts';

/** UTF-16 takes up to twice the bytes. */
const MOST_FILE_BYTES = 2 * CATALOG_LIMITS.templateBytes;

interface EditorProps {
  home: string;
  /** Without one, it is new. */
  id?: string;
  saved: string;
}

export function TemplateEditor({ home, id, saved }: EditorProps): ReactNode {
  const navigate = useNavigate();
  const [chosen, setChosen] = useState<string>();
  const [typed, setTyped] = useState<string>();
  const project = chosen ?? home;
  const search = useCatalogSearch(project);
  const text = typed ?? saved;
  const save = useAction(() => put(project, text, id), {
    isInForm: true,
    onDone: (savedId) =>
      savedId &&
      navigate({
        to: '/catalog/$id',
        params: { id: savedId },
        search,
        ignoreBlocker: true,
      }),
  });
  useLeaveGuard(text !== saved);
  return (
    <Card>
      <Form
        action={save}
        submit="Save"
        onSubmit={() => save.mutate()}
        others={<FileButton label="Choose a file" mostBytes={MOST_FILE_BYTES} onText={setTyped} />}
      >
        {id === undefined && <ProjectField right="write:installs" value={project} onChange={setChosen} />}
        <CodeEditor label="Template" language="yaml" value={text} onChange={setTyped} />
        <p className="soft">YAML or JSON. Saving it changes no app that is installed already.</p>
      </Form>
    </Card>
  );
}

/** Gives its id, or nothing if they went back. It asks before it takes the place of any but the `edited` one. */
async function put(project: string, text: string, edited: string | undefined): Promise<string | undefined> {
  const id = idIn(text);
  const other = (await readCatalog({ project })).find((entry) => entry.id === id && id !== edited);
  if (other) {
    const body =
      other.source === 'project'
        ? `${project} has a template with this id, ${other.name}. Its file will be lost.`
        : `${other.name} comes with Drover under this id. In ${project}, yours hides it until you remove yours.`;
    if (!(await confirm({ title: `Replace ${other.id}?`, body, yes: 'Replace' }))) return undefined;
  }
  return (await read(api.catalog.$post({ query: { project }, json: { text } }))).id;
}

function idIn(text: string): unknown {
  try {
    return (readYaml(text, 'The template').content as { id?: unknown }).id;
  } catch {
    // The hub will say what is wrong with it.
    return undefined;
  }
}
