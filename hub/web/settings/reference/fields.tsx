import { Fragment, type ReactNode, useState } from 'react';
import css from './reference.module.css';
import {
  objectsIn,
  type Resolved,
  resolve,
  rulesOf,
  type Schema,
  type Schemas,
  typeName,
} from './schemas.ts';

/** Text in which backticks mark code. Nothing else in it is markup. */
export function Prose({ children }: { children: string }): ReactNode {
  return children
    .split('`')
    .map((part, index) => <Fragment key={index}>{index % 2 ? <code>{part}</code> : part}</Fragment>);
}

export interface FieldEntry {
  name: string;
  schema: Schema;
  /** Such as "required". */
  marks: string[];
}

export function FieldList({ fields, schemas }: { fields: FieldEntry[]; schemas: Schemas }): ReactNode {
  return (
    <ul className={css.fields}>
      {fields.map(({ name, schema, marks }) => {
        const words = [resolve(schema, schemas).description, ...rulesOf(schema, schemas)].join(' ').trim();
        return (
          <li key={name}>
            <div>
              <code className={css.name}>{name}</code>
              <span className="soft">{[typeName(schema, schemas), ...marks].join(' · ')}</span>
            </div>
            {words && (
              <p>
                <Prose>{words}</Prose>
              </p>
            )}
            <Nested schema={schema} schemas={schemas} />
          </li>
        );
      })}
    </ul>
  );
}

interface ShapeProps {
  schema: Schema;
  schemas: Schemas;
}

/** The fields of a body or an answer. One that can be several things has a fold for each. */
export function Shape({ schema, schemas }: ShapeProps): ReactNode {
  const { properties } = resolve(schema, schemas);
  if (!properties) return <Nested schema={schema} schemas={schemas} />;
  return <FieldList fields={fieldsOf(resolve(schema, schemas))} schemas={schemas} />;
}

export function Nested({ schema, schemas }: ShapeProps): ReactNode {
  return objectsIn(schema, schemas).map((object) => (
    <Fold key={JSON.stringify(object)} object={object} schemas={schemas} />
  ));
}

/** Drawn only once it is opened, since a schema may hold itself. */
function Fold({ object, schemas }: { object: Resolved; schemas: Schemas }): ReactNode {
  const [isOpen, setOpen] = useState(false);
  return (
    <details className={css.fold} onToggle={({ currentTarget }) => setOpen(currentTarget.open)}>
      <summary>{object.name ? `The fields of ${object.name}` : 'Its fields'}</summary>
      {isOpen && <FieldList fields={fieldsOf(object)} schemas={schemas} />}
    </details>
  );
}

function fieldsOf({ properties = {}, required = [] }: Schema): FieldEntry[] {
  return Object.entries(properties).map(([name, schema]) => ({
    name,
    schema,
    marks: required.includes(name) ? ['required'] : [],
  }));
}
