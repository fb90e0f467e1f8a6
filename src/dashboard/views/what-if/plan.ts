/** A plan is a list of steps. The URL holds each field of each under a numbered name, as in `hosts.0`. */
import type { Schemas } from '../../../client/index.ts';
import type { Params } from '../../location.ts';

export const KINDS = {
  set: 'Change a capability',
  like: 'Make like another host',
  add: 'Add a host',
  remove: 'Remove hosts',
};

export type Kind = keyof typeof KINDS;

export interface Step {
  readonly kind: Kind;
  /** A selector, or the name of the host that is added. */
  readonly hosts?: string;
  readonly capability?: string;
  readonly value?: string;
  readonly like?: string;
}

export function stepsOf(params: Params): Step[] {
  return Object.entries(params).flatMap(([name, kind = '']) => {
    const place = /^kind\.(\d+)$/.exec(name)?.[1];
    if (place === undefined || !Object.hasOwn(KINDS, kind)) return [];
    const [hosts, capability, value, like] = ['hosts', 'capability', 'value', 'like'].map(
      (field) => params[`${field}.${place}`],
    );
    return [{ kind: kind as Kind, hosts, capability, value, like }];
  });
}

/** The words that the dashboard shows for values, and JSON's. */
const WORDS = new Map<string, boolean | null>([
  ['yes', true],
  ['true', true],
  ['no', false],
  ['false', false],
  ['not reported', null],
]);

function readValue(text: string): Schemas['CapabilityValue'] | null {
  const word = WORDS.get(text);
  if (word !== undefined) return word;
  return /^\d+$/.test(text) ? Number(text) : text;
}

export function changeOf({
  kind,
  hosts = '',
  capability = '',
  value = '',
  like,
}: Step): Schemas['PlannedChange'] {
  if (kind === 'add') return { action: 'add', host: hosts, like };
  if (kind === 'remove') return { action: 'remove', selector: hosts };
  if (kind === 'like') return { action: 'change', selector: hosts, like };
  return { action: 'change', selector: hosts, capabilities: { [capability]: readValue(value) } };
}
