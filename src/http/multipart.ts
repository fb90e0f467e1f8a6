import { Busboy } from '@fastify/busboy';
import { InputError } from '../capabilities/input.ts';

const MAX_PARTS = 32;

export interface Part {
  readonly name?: string;
  readonly content: Buffer;
}

export function isMultipart(contentType: string | undefined): contentType is string {
  return contentType?.toLowerCase().startsWith('multipart/form-data') === true;
}

function split(body: Buffer, contentType: string): Promise<Part[]> {
  return new Promise((resolve, reject) => {
    const parts: { name: string; chunks: Buffer[] }[] = [];
    new Busboy({
      headers: { 'content-type': contentType },
      // A plain field (`curl -F 'x=<file'`) is a file too, and must stay bytes: it may be UTF-16.
      isPartAFile: () => true,
      limits: { parts: MAX_PARTS },
    })
      .on('file', (field, stream, filename) => {
        const chunks: Buffer[] = [];
        parts.push({ name: filename || field, chunks });
        stream.on('data', (chunk: Buffer) => chunks.push(chunk)).on('error', reject);
      })
      .on('partsLimit', () => reject(new Error(`it has more than ${MAX_PARTS} parts`)))
      .on('error', reject)
      .on('finish', () =>
        resolve(parts.map(({ name, chunks }) => ({ name, content: Buffer.concat(chunks) }))),
      )
      .end(body);
  });
}

/** The files of an upload: the parts of a multipart body, or else the body itself. */
export async function filesOf(body: unknown, contentType: string | undefined): Promise<Part[]> {
  const content = Buffer.isBuffer(body) ? body : Buffer.alloc(0);
  if (!isMultipart(contentType)) return [{ content }];
  try {
    return await split(content, contentType);
  } catch (error) {
    throw new InputError(
      'invalid-multipart',
      `the multipart body cannot be read: ${(error as Error).message}`,
    );
  }
}
