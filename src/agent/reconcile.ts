/** Makes the service's VMs for one host match the guests that run there. */
import { ApiError } from '../client/index.ts';
import { mapConcurrently } from './concurrently.ts';
import { messageOf } from './error.ts';
import { GUESTS_AT_ONCE, type Guest, type Listing, withoutQuotes } from './guests/guest.ts';
import type { Log } from './log.ts';
import { type Service, type StoredVm, TokenRefused, Unavailable } from './service.ts';

export class Reconciler {
  readonly #service: Service;
  readonly #host: string;
  readonly #log: Log;
  /** The boots that the service has had on this host while we watched. */
  readonly #registered = new Set<string>();

  constructor(service: Service, host: string, log: Log) {
    this.#service = service;
    this.#host = host;
    this.#log = log;
  }

  /** The service is the memory, so a restarted agent carries on where the last one left off. */
  async reconcile(list: () => Promise<Listing>): Promise<void> {
    // In this order, a VM that is registered between the two looks is not taken for one that has stopped.
    const stored = new Map((await this.#service.vmsOn(this.#host)).map((vm) => [vm.name, vm]));
    const { guests, unread, doubt } = await list();
    for (const { label, problem } of unread) this.#log.warn(`cannot read ${label}: ${problem}`);
    if (doubt) this.#log.warn(`no VM is removed while the list of guests may be short: ${doubt}`);

    const byName = new Map<string, Guest[]>();
    for (const guest of guests) byName.set(guest.name, [...(byName.get(guest.name) ?? []), guest]);
    await mapConcurrently([...byName], GUESTS_AT_ONCE, ([name, namesakes]) =>
      this.#forOneVm(name, () => this.#register(namesakes, stored.get(name))),
    );

    const mayBeUnread = ({ uuid, bootId }: StoredVm): boolean =>
      unread.some((guest) => (uuid && guest.uuid === uuid) || (bootId && guest.bootId === bootId));
    for (const vm of doubt ? [] : stored.values()) {
      if (byName.has(vm.name) || mayBeUnread(vm)) continue;
      await this.#forOneVm(vm.name, async () => {
        await this.#service.deleteVm(this.#host, vm.name);
        this.#log.info(`${JSON.stringify(vm.name)} no longer runs here`);
      });
    }
    const alive = new Set(guests.map(({ bootId }) => bootId));
    for (const bootId of doubt ? [] : this.#registered)
      if (!alive.has(bootId)) this.#registered.delete(bootId);
  }

  /** Two processes share a name while a guest migrates within one host. The newest that is here counts. */
  async #register(namesakes: readonly Guest[], stored: StoredVm | undefined): Promise<void> {
    for (const guest of namesakes) {
      const { name, bootId } = guest;
      if (bootId === stored?.bootId) {
        this.#registered.add(bootId);
        return;
      }
      const inspection = await guest.inspect();
      const { presence, migrated, shortfall } = inspection;
      if (shortfall) this.#log.warn(`${JSON.stringify(name)}: ${shortfall}`);
      if (presence === 'in-transit') continue;
      // Another host has claimed it, and this process may be all that it left behind.
      const claimed = presence === 'unconfirmed' && !stored && this.#registered.has(bootId);
      if (claimed && (await this.#service.hasVm(name))) return;
      await this.#service.putVm(this.#host, guest, inspection);
      this.#registered.add(bootId);
      this.#log.info(`${JSON.stringify(name)} ${migrated ? 'has arrived' : 'runs here'}`);
      return;
    }
  }

  /** Trouble with one VM costs only that VM. */
  async #forOneVm(name: string, work: () => Promise<void>): Promise<void> {
    try {
      await work();
    } catch (error) {
      if (error instanceof Unavailable || error instanceof TokenRefused) throw error;
      const unreadable = error instanceof ApiError && error.status !== 403 && error.status !== 409;
      const problem = unreadable ? withoutQuotes(error.code, error.errors) : messageOf(error);
      this.#log.warn(`cannot report ${JSON.stringify(name)}: ${problem}`);
    }
  }
}
