import { type ReactNode, useId, useState } from 'react';
import { useCapabilityKeys } from '../../api/shared.ts';
import { HostField, Options, SelectorField, TextField, type TextProps } from '../../parts/fields.tsx';
import { KINDS, type Kind, type Step } from './plan.ts';

interface Props {
  readonly place: number;
  readonly step: Step;
  readonly onRemove?: () => void;
}

export function StepFields({ place, step, onRemove }: Props): ReactNode {
  const [kind, setKind] = useState(step.kind);
  const keys = useCapabilityKeys();
  const id = useId();
  const field = (name: keyof Step, label: string): TextProps => ({
    name: `${name}.${place}`,
    label,
    initial: step[name] ?? '',
    required: true,
  });
  return (
    <fieldset className="fields" aria-label={`Step ${place + 1}`}>
      <div className="field">
        <label htmlFor={id}>Step</label>
        <select
          id={id}
          name={`kind.${place}`}
          value={kind}
          onChange={({ target }) => setKind(target.value as Kind)}
        >
          {Object.entries(KINDS).map(([value, title]) => (
            <option key={value} value={value}>
              {title}
            </option>
          ))}
        </select>
      </div>
      {kind === 'add' ? (
        <TextField {...field('hosts', 'Name of the new host')} wide />
      ) : (
        <SelectorField {...field('hosts', 'Hosts')} placeholder="pool=p9, or name=p9-07" />
      )}
      {kind === 'set' && (
        <>
          <TextField
            {...field('capability', 'Capability')}
            placeholder="cpu.feature.hle"
            suggest={() => <Options values={keys} />}
          />
          <TextField {...field('value', 'New value')} placeholder="no, off, workaround, 46" />
        </>
      )}
      {(kind === 'like' || kind === 'add') && <HostField {...field('like', 'Like host')} />}
      {onRemove && (
        <button type="button" onClick={onRemove}>
          Remove step
        </button>
      )}
    </fieldset>
  );
}
