/** The committed OpenAPI file: its operations, its examples, and whether a value or an answer keeps to it. */
import { readFileSync } from 'node:fs';
import { Ajv2020 } from 'ajv/dist/2020.js';
import addFormats from 'ajv-formats';
import type { Answer } from '../../support/service.ts';

// biome-ignore lint/suspicious/noExplicitAny: the file is walked, not typed
export type Json = any;

export const spec: Json = JSON.parse(readFileSync('openapi/openapi.json', 'utf8'));

export const operations: Json[] = Object.entries<Json>(spec.paths).flatMap(([path, methods]) =>
  Object.entries<Json>(methods).map(([method, operation]) => ({
    parameters: [],
    ...operation,
    path,
    method: method.toUpperCase(),
  })),
);

export function resolve(node: Json): Json {
  if (!node?.$ref) return node;
  const [, , kind, name] = node.$ref.split('/');
  const { $ref: _ref, ...own } = node;
  return { ...resolve(spec.components[kind][name]), ...own };
}

/** Of a parameter, or of one media type of a body. */
export function examplesOf({ example, schema }: Json): Json[] {
  return example === undefined ? (resolve(schema)?.examples ?? []) : [example];
}

const ajv = new Ajv2020({ strict: false, formats: { binary: true } });
addFormats.default(ajv, ['date-time', 'date', 'uuid']);
ajv.addSchema({ components: spec.components }, 'spec');
const validators = new Map<string, ReturnType<typeof ajv.compile>>();

/** Why the value breaks the schema, if it does. */
export function breachOf(schema: Json, value: unknown) {
  const text = JSON.stringify(schema).replaceAll('"#/', '"spec#/');
  const validate = validators.get(text) ?? ajv.compile(JSON.parse(text));
  validators.set(text, validate);
  return validate(value) ? undefined : ajv.errorsText(validate.errors);
}

/** Why the operation may not give this answer, if it may not. */
export function breachOfAnswer(operation: Json, { status, headers, body }: Answer) {
  const declared = resolve(operation.responses[status]);
  if (!declared) return `undeclared status ${status}`;
  const type = headers.get('content-type')?.split(';')[0];
  if (!declared.content && !type) return undefined;
  const form = declared.content?.[type ?? ''];
  return form ? breachOf(form.schema, body) : `undeclared content type ${type}`;
}
