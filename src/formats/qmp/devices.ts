import type { NativeReport } from '../../capabilities/report-schema.ts';
import { answered, type Exchange, parseAnswer } from './exchange.ts';
import * as shapes from './shapes.ts';

type Devices = NonNullable<NativeReport['qemu']>['devices'];

/**
 * An unfiltered listing leaves out abstract types, so descent from `device` cannot be traced in it.
 * These families are known not to be devices; anything else is kept, since a missing name refuses a VM.
 */
const NOT_A_DEVICE =
  /-(?:machine|accel|accel-ops|powerpc64-cpu)$|^(?:chardev|memory-backend|cryptodev|filter|qio|authz|tls|secret)\b/;

/** `-device` takes these short names, which no QMP command lists. */
const ALIASES: ReadonlyMap<string, string> = new Map([
  ['AC97', 'ac97'],
  ['ES1370', 'es1370'],
  ['e1000', 'e1000-82540em'],
  ['ich9-ahci', 'ahci'],
  ['kvm-pci-assign', 'pci-assign'],
  ['lsi53c895a', 'lsi'],
]);
const VIRTIO_WITH_ALIAS =
  /^(virtio-(?:9p|balloon|blk|gpu|gpu-gl|input-host|iommu|keyboard|mouse|net|rng|scsi|serial|sound|tablet))-(pci|ccw)$/;

function withAliases(type: string, arch: string): string[] {
  const [, virtio, transport] = VIRTIO_WITH_ALIAS.exec(type) ?? [];
  const alias = transport === (arch === 's390x' ? 'ccw' : 'pci') ? virtio : ALIASES.get(type);
  return alias ? [type, alias] : [type];
}

/** Whether a listing was asked so that it holds every device. Without the request, only a whole one shows it. */
function listsEveryDevice(exchange: Exchange, names: readonly string[]): boolean {
  if (exchange.inferred)
    return names.includes('none-machine') && names.some((name) => name.startsWith('virtio-'));
  const filter = exchange.arguments?.implements;
  return filter === undefined || filter === 'device' || filter === 'object';
}

/** Every name that `-device` accepts; or, from narrower listings, some of them. */
export function devicesOf(exchanges: readonly Exchange[], arch: string): Devices {
  const some: string[][] = [];
  for (const exchange of answered(exchanges, 'qom-list-types')) {
    const names = parseAnswer(exchange, shapes.types).flatMap((type) => (type.abstract ? [] : type.name));
    const onlyDevices = exchange.arguments?.implements === 'device';
    const devices = names
      .filter((name) => (onlyDevices ? !name.endsWith('-powerpc64-cpu') : !NOT_A_DEVICE.test(name)))
      .flatMap((name) => withAliases(name, arch));
    if (listsEveryDevice(exchange, names)) return devices;
    some.push(devices);
  }
  const known = some.flat();
  return known.length > 0 ? Object.fromEntries(known.map((name) => [name, true])) : undefined;
}
