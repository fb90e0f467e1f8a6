import { type ReactNode, useState } from 'react';
import { ask, href } from '../../location.ts';
import { Form } from '../../parts/form.tsx';
import type { Step } from './plan.ts';
import { StepFields } from './step-fields.tsx';

const BLANK: Step = { kind: 'set' };

export function PlanForm({ steps }: { steps: readonly Step[] }): ReactNode {
  const plan = JSON.stringify(steps);
  const fromUrl = (): Rows => ({ plan, rows: [...(steps.length > 0 ? steps : [BLANK]).entries()] });
  const [state, setState] = useState(fromUrl);
  if (state.plan !== plan) setState(fromUrl());
  const { rows } = state;
  const nextId = (rows.at(-1)?.[0] ?? 0) + 1;
  return (
    <Form className="card padded stack" onValues={(values) => ask(href('/what-if', values))}>
      {rows.map(([id, step], place) => (
        <StepFields
          key={`${plan} ${id}`}
          place={place}
          step={step}
          onRemove={rows.length > 1 ? () => setState({ plan, rows: rows.toSpliced(place, 1) }) : undefined}
        />
      ))}
      <div className="row">
        <button type="submit" className="primary">
          Simulate
        </button>
        <button type="button" onClick={() => setState({ plan, rows: [...rows, [nextId, BLANK]] })}>
          Add a step
        </button>
      </div>
    </Form>
  );
}

/** The steps being edited, each with a lasting id, and the plan in the URL that they started from. */
interface Rows {
  readonly plan: string;
  readonly rows: readonly [id: number, step: Step][];
}
