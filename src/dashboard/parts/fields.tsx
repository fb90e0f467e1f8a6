/** Form fields that start from, and follow, the URL's parameter of the same name. */
import { type ReactNode, useDeferredValue, useId, useState } from 'react';
import { useFirstHosts } from '../api/shared.ts';
import { useParams } from '../location.ts';

function useDraft(name: string, initial?: string): [string, (draft: string) => void] {
  const param = useParams()[name];
  const settled = initial ?? param ?? '';
  const [state, setState] = useState({ settled, draft: settled });
  if (state.settled !== settled) setState({ settled, draft: settled });
  return [state.draft, (draft) => setState({ settled, draft })];
}

export interface TextProps {
  readonly name: string;
  readonly label: string;
  /** Stands in for the URL's parameter. */
  readonly initial?: string;
  readonly placeholder?: string;
  readonly type?: 'datetime-local';
  readonly required?: boolean;
  readonly wide?: boolean;
  /** Gives the `option`s to offer for what has been typed. */
  readonly suggest?: (typed: string) => ReactNode;
}

export function TextField({ label, initial, wide, suggest, ...input }: TextProps): ReactNode {
  const [draft, setDraft] = useDraft(input.name, initial);
  const list = useId();
  return (
    <>
      <label className={wide ? 'field wide' : 'field'}>
        {label}
        <input
          {...input}
          value={draft}
          onChange={({ target }) => setDraft(target.value)}
          list={suggest && list}
          autoComplete="off"
          autoCapitalize="off"
          spellCheck={false}
        />
      </label>
      {suggest && <datalist id={list}>{suggest(draft)}</datalist>}
    </>
  );
}

export function Options({ values }: { values: readonly string[] }): ReactNode {
  return values.map((value) => <option key={value} value={value} />);
}

function HostOptions({ typed }: { typed: string }): ReactNode {
  const glob = `*${useDeferredValue(typed).slice(0, 60)}*`.replace(/[^\w./-]+/g, '*');
  return <Options values={useFirstHosts(`name=${glob}`, 12).data?.items.map(({ name }) => name) ?? []} />;
}

export function HostField(props: TextProps): ReactNode {
  return <TextField {...props} suggest={(typed) => <HostOptions typed={typed} />} />;
}

export function SelectorField(props: Partial<TextProps>): ReactNode {
  const placeholder = 'pool=p9, spapr.cap-ibs>=fixed-ibs, !cpu.feature.hle';
  return <TextField name="selector" label="Hosts" placeholder={placeholder} wide {...props} />;
}

interface ChoiceProps {
  readonly name: string;
  readonly label: string;
  /** Titles by value. The empty value is the default. */
  readonly choices: Readonly<Record<string, string>>;
}

/** Applies as soon as it is changed. */
export function ChoiceField({ name, label, choices }: ChoiceProps): ReactNode {
  const [draft, setDraft] = useDraft(name);
  const id = useId();
  return (
    <div className="field">
      <label htmlFor={id}>{label}</label>
      <select
        id={id}
        name={name}
        value={draft}
        onChange={({ target }) => {
          setDraft(target.value);
          target.form?.requestSubmit();
        }}
      >
        {Object.entries(choices).map(([value, title]) => (
          <option key={value} value={value}>
            {title}
          </option>
        ))}
      </select>
    </div>
  );
}

export function CheckField({ name, label, hint }: { name: string; label: string; hint?: string }): ReactNode {
  const [draft, setDraft] = useDraft(name);
  return (
    <label className="check" title={hint}>
      <input
        type="checkbox"
        name={name}
        value="true"
        checked={draft === 'true'}
        onChange={({ target }) => {
          setDraft(target.checked ? 'true' : '');
          target.form?.requestSubmit();
        }}
      />
      {label}
    </label>
  );
}

export function StrictField(): ReactNode {
  return <CheckField name="strict" label="Strict" hint="Count assumptions and stale reports as unknown" />;
}
