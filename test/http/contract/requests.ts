/** Requests made from an operation's schemas: its example, plausible ones, and those with one hostile value. */
import fc from 'fast-check';
import type { Api } from '../../support/service.ts';
import { examplesOf, type Json, resolve, spec } from './spec.ts';

export interface Request {
  path: Record<string, Json>;
  query: Record<string, Json>;
  body?: Json;
}

/** Stands for JSON text that no JavaScript value is written as. */
const raw = (json: string) => `RAW<${btoa(json)}>`;
const unwrap = (text: string) => text.replace(/"?RAW<([\w+/=]*)>"?/g, (_whole, json) => atob(json));

export const HOSTILE: Json[] = [
  ...[
    '\0',
    'a\0b',
    '\ud800',
    'a\udc00',
    '\n',
    ' ',
    '',
    '%',
    '\\',
    "'; --",
    '<b>',
    '*',
    '😀',
    'x'.repeat(5000),
  ],
  ...['__proto__', 'constructor', 'toString', 'a=\0', 'name=\ud800', '((((', 'cpu.feature.', 'custom.\0'],
  ...[
    '0000-01-01T00:00:00Z',
    '0000-01-01T00:00:00+23:59',
    '9999-12-31T23:59:59-23:59',
    '1969-12-31',
    '2026-02-30',
  ],
  ...[0, -1, 0.5, 2 ** 31, 2 ** 53 - 1, -(2 ** 53) + 1, 2 ** 63, 1e308, raw('1e999'), raw('-0')],
  ...[null, true, [], [[]], [null], ['a', 'a'], {}, { constructor: 1 }, { '\0': '\0' }, { '\ud800': 1 }],
  raw('{"__proto__":{"polluted":true}}'),
];

/** Every value that an example in the file gives a field or parameter, by its name. */
const seen = new Map<string, Json[]>();

function learn(name: string, value: Json) {
  if (Array.isArray(value)) for (const item of value) learn(name, item);
  else if (value && typeof value === 'object') for (const key in value) learn(key, value[key]);
  else if (!seen.get(name)?.includes(value)) seen.set(name, [...(seen.get(name) ?? []), value]);
}

JSON.stringify(spec, (key, node) => {
  if (node?.in) learn(node.name, examplesOf(node));
  if (key === 'examples') learn('', node);
  return node;
});

const oneOf = (values: Json[]) => fc.constantFrom(...values);

/** Mostly valid, and with the examples' names, so that a request gets past validation and finds something. */
function plausible(unresolved: Json, name: string, depth = 0): fc.Arbitrary<Json> {
  const schema = resolve(unresolved);
  const made = fromShape(schema, name, depth);
  return schema.examples ? fc.oneof(oneOf(schema.examples), made) : made;
}

function fromShape(schema: Json, name: string, depth: number): fc.Arbitrary<Json> {
  const inner = (part: Json, key = name) => (depth > 8 ? fc.constant(null) : plausible(part, key, depth + 1));
  const choices = schema.anyOf ?? schema.oneOf;
  if (choices) return fc.oneof(...choices.map((choice: Json) => inner(choice)));
  if (schema.enum || 'const' in schema) return oneOf(schema.enum ?? [schema.const]);
  const known = (seen.get(name) ?? []).filter((value) => typeof value === 'string');
  const { minimum = 0, maximum = minimum + 4, minItems = 0, properties, additionalProperties } = schema;
  switch (schema.type) {
    case 'object':
      if (!properties)
        return fc.dictionary(oneOf([...seen.keys()]), inner(additionalProperties), { maxKeys: 2 });
      return fields(
        Object.entries<Json>(properties).map(([key, part]) => [
          key,
          inner(part, key),
          schema.required?.includes(key),
        ]),
      );
    case 'array':
      return fc.array(inner(schema.items ?? {}), { minLength: minItems, maxLength: minItems + 2 });
    case 'integer':
    case 'number':
      return oneOf([minimum, minimum + 1, maximum]);
    case 'boolean':
      return fc.boolean();
    case 'null':
      return fc.constant(null);
    default:
      return oneOf(known.length > 0 ? known : (schema.examples ?? ['a']));
  }
}

/** Optional fields often exclude one another, so most are left out. */
function fields(parts: [string, fc.Arbitrary<Json>, boolean?][]): fc.Arbitrary<Json> {
  const sometimes = (value: fc.Arbitrary<Json>) =>
    fc.oneof(value, { arbitrary: fc.constant(undefined), weight: 3 });
  const model = parts.map(([name, value, required]) => [name, required ? value : sometimes(value)]);
  return fc.record(Object.fromEntries(model));
}

const placed = (operation: Json, place: string): Json[] =>
  operation.parameters.filter((parameter: Json) => parameter.in === place);
const jsonBody = (operation: Json) => operation.requestBody?.content['application/json'];

export function exampleRequest(operation: Json): Request {
  const required = (place: string) =>
    Object.fromEntries(
      placed(operation, place).flatMap((one) => (one.required ? [[one.name, examplesOf(one)[0]]] : [])),
    );
  const body = jsonBody(operation);
  return { path: required('path'), query: required('query'), body: body && examplesOf(body)[0] };
}

export function plausibleRequests(operation: Json): fc.Arbitrary<Request> {
  const parameters = (place: string) =>
    fields(
      placed(operation, place)
        // A cursor that no page gave would only hide the other parameters behind its refusal.
        .filter(({ name }) => name !== 'cursor')
        .map((one) => [
          one.name,
          plausible({ ...one.schema, examples: examplesOf(one)[0] && examplesOf(one) }, one.name),
          one.required,
        ]),
    );
  const body = jsonBody(operation);
  return fc.record({
    path: parameters('path'),
    query: parameters('query'),
    body: body ? plausible(body.schema, '') : fc.constant(undefined),
  });
}

/** Copies of `value`, each with `hostile` in one place: in that of a value, a part of a text, or a key. */
export function spoil(value: Json, hostile: Json): Json[] {
  if (typeof value === 'string' && typeof hostile === 'string') return [hostile, value + hostile];
  if (!value || typeof value !== 'object') return [hostile];
  if (Array.isArray(value))
    return [
      hostile,
      ...value.flatMap((item, index) => spoil(item, hostile).map((bad) => value.with(index, bad))),
    ];
  const renamed = typeof hostile === 'string' ? [{ ...value, [hostile]: Object.values(value)[0] ?? 1 }] : [];
  return [hostile, ...renamed, ...spoilFields(value, hostile)];
}

function spoilFields(value: Json, hostile: Json): Json[] {
  return Object.keys(value).flatMap((key) =>
    spoil(value[key], hostile).map((bad) => ({ ...value, [key]: bad })),
  );
}

export function hostileRequests(operation: Json): fc.Arbitrary<Request> {
  return fc.tuple(plausibleRequests(operation), oneOf(HOSTILE), fc.nat()).map(([request, hostile, pick]) => {
    const spoilt = [
      ...spoilFields(request.path, hostile).map((path) => ({ path })),
      ...spoilFields(request.query, hostile).map((query) => ({ query })),
      ...(request.body === undefined ? [] : spoil(request.body, hostile).map((body) => ({ body }))),
    ];
    return { ...request, ...spoilt[pick % spoilt.length] };
  });
}

export const toJson = (value: Json) => unwrap(JSON.stringify(value));

/** A lone surrogate has no UTF-8, so it goes as the bytes that a careless encoder would write. */
function inUrl(value: Json) {
  const pieces = (typeof value === 'string' ? unwrap(value) : toJson(value)).split(/\p{Cs}/u);
  return pieces.map(encodeURIComponent).join('%ED%A0%80');
}

export function urlOf({ path: template }: Json, { path, query }: Request) {
  const pairs = Object.entries(query).flatMap(([name, values]) =>
    values === undefined ? [] : [values].flat().map((value) => `${name}=${inUrl(value)}`),
  );
  // An empty name would make it another route's URL.
  const filled = template.replace(/{(\w+)}/g, (_whole: string, name: string) => inUrl(path[name]) || '%20');
  return pairs.length > 0 ? `${filled}?${pairs.join('&')}` : filled;
}

export function send(api: Api, operation: Json, request: Request) {
  const body = request.body === undefined ? undefined : toJson(request.body);
  return api.send(operation.method, urlOf(operation, request), body);
}
