/** A failure that an operator can act on. Commands print its message and no stack. */
export class AgentError extends Error {
  override readonly name: string = 'AgentError';
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}
