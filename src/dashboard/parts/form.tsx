import type { ReactNode } from 'react';
import { type Params, setParams } from '../location.ts';

interface Props {
  readonly className: string;
  readonly onValues: (values: Params) => void;
  readonly children: ReactNode;
}

/** Gives every named control's trimmed value. A box that is not ticked gives an empty one. */
export function Form({ className, onValues, children }: Props): ReactNode {
  return (
    <form
      className={className}
      onSubmit={(event) => {
        event.preventDefault();
        const data = new FormData(event.currentTarget);
        const names = [...event.currentTarget.elements].flatMap((field) => field.getAttribute('name') ?? []);
        onValues(Object.fromEntries(names.map((name) => [name, String(data.get(name) ?? '').trim()])));
      }}
    >
      {children}
    </form>
  );
}

/** A row of fields that are kept in the URL. */
export function Filters({ action = 'Apply', children }: { action?: string; children: ReactNode }): ReactNode {
  return (
    <Form className="fields" onValues={setParams}>
      {children}
      <button type="submit" className="primary">
        {action}
      </button>
    </Form>
  );
}
