import { Plus } from 'lucide-react';
import { type ReactNode, useState } from 'react';
import { api, read } from '../../client/api.ts';
import { useAnswer } from '../../client/queries.ts';
import { useAction } from '../../client/use-action.ts';
import { Button } from '../../ui/button.tsx';
import { Dialog } from '../../ui/dialog.tsx';
import { Field, Form, Textarea } from '../../ui/form.tsx';
import { Row } from '../../ui/layout.tsx';
import { Captioned } from '../parts/fields.tsx';
import { splitList } from '../parts/use-draft.ts';

export function CertificateDialog({ onClose }: { onClose(): void }): ReactNode {
  const [text, setText] = useState('');
  const domains = splitList(text);
  const { data } = useAnswer(['settings', 'certificate names'], () => read(api.certificates.suggest.$get()));
  const generate = useAction(() => read(api.certificates.generate.$post({ json: { domains } })), {
    done: ({ certificate }) => `Generated ${certificate.domain}.`,
    onDone: onClose,
    isInForm: true,
  });
  return (
    <Dialog title="Generate a certificate" onClose={onClose}>
      <Form action={generate} submit="Generate it" onSubmit={generate.mutate}>
        <Field
          label="Names and addresses"
          hint="The hub's own authority signs it. The first names the certificate, and replaces a generated one of that name."
        >
          <Textarea isCode required rows={3} placeholder="hub.example.com" value={text} onChange={setText} />
        </Field>
        {data && (
          <Captioned caption="Those of the hub's machine">
            <Row>
              {data.suggestions.map((name) => (
                <Button
                  key={name}
                  icon={Plus}
                  onClick={() => setText([...new Set([...domains, name])].join('\n'))}
                >
                  {name}
                </Button>
              ))}
            </Row>
          </Captioned>
        )}
      </Form>
    </Dialog>
  );
}
