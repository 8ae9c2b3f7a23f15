import { Link, useParams } from '@tanstack/react-router';
import type { ReactNode } from 'react';
import { HUB_URL } from '../../client/api.ts';
import { Badge } from '../../ui/badges.tsx';
import { Code } from '../../ui/code.tsx';
import { Card, Page, Row } from '../../ui/layout.tsx';
import { Empty, Loaded } from '../../ui/states.tsx';
import { accessInFull } from './access.ts';
import { curlLine } from './curl.ts';
import { type Content, type Operation, useReference } from './document.ts';
import { FieldList, Nested, Prose, Shape } from './fields.tsx';
import { Method } from './method.tsx';
import css from './reference.module.css';
import { type Schemas, typeName } from './schemas.ts';

export function OperationPage(): ReactNode {
  const { operation: id } = useParams({ from: '/settings/api/$operation' });
  return (
    <Page
      title={id}
      parent={
        <Link to="/settings/api" activeOptions={{ exact: true }}>
          API reference
        </Link>
      }
    >
      <Loaded query={useReference()}>
        {({ operations, schemas }) => {
          const operation = operations.find(({ operationId }) => operationId === id);
          if (operation) return <Details key={id} operation={operation} schemas={schemas} />;
          return (
            <Card>
              <Empty title="No such operation">Search for it in the API reference.</Empty>
            </Card>
          );
        }}
      </Loaded>
    </Page>
  );
}

function Details({ operation, schemas }: { operation: Operation; schemas: Schemas }): ReactNode {
  const { method, path, summary, description, parameters = [], requestBody, responses } = operation;
  const fields = parameters.map(({ name, schema = {}, required, in: place }) => ({
    name,
    schema,
    marks: [`in the ${place}`, ...(required ? ['required'] : [])],
  }));
  const kindOf = (content: Content = {}): string =>
    Object.entries(content)
      .map(([type, { schema = {} }]) => (type === 'application/json' ? typeName(schema, schemas) : type))
      .join(' or ');
  const body = requestBody?.content['application/json']?.schema;
  return (
    <>
      <Card title={summary}>
        <div className={css.route}>
          <Method>{method}</Method>
          <code>{path}</code>
        </div>
        {description && (
          <p>
            <Prose>{description}</Prose>
          </p>
        )}
        <Code label="the curl line">{curlLine(operation, schemas, HUB_URL)}</Code>
      </Card>
      <Card title="Who may call it">
        <p>
          <Prose>{accessInFull(operation['x-access'])}</Prose>
          {operation['x-strict'] && ' An address may call it only a few times a minute.'}
        </p>
      </Card>
      {fields.length > 0 && (
        <Card title="Parameters">
          <FieldList fields={fields} schemas={schemas} />
        </Card>
      )}
      {requestBody && (
        <Card title="Body" actions={<span className="soft">{kindOf(requestBody.content)}</span>}>
          {body && <Shape schema={body} schemas={schemas} />}
        </Card>
      )}
      <Card title="Answers">
        <ul className={css.fields}>
          {Object.entries(responses).map(([status, { description: meaning, content }]) => (
            <li key={status}>
              <Row>
                <Badge tone={Number(status) < 400 ? 'good' : 'bad'}>
                  {status === 'default' ? '4xx, 5xx' : status}
                </Badge>
                <span>
                  <Prose>{meaning}</Prose>
                </span>
                <span className="soft">{kindOf(content)}</span>
              </Row>
              <Nested schema={content?.['application/json']?.schema ?? {}} schemas={schemas} />
            </li>
          ))}
        </ul>
      </Card>
    </>
  );
}
