/** The devices of a domain, with those that libvirt adds to one that it has not yet defined. */
import { child, children, keyword, type XmlElement } from '../xml.ts';
import { type Board, busOf, defaultUsb, modelsOf, virtio } from './device-models.ts';

export interface Devices {
  readonly models: readonly string[];
  /** The models of passed-through devices that have no failover. */
  readonly hostDevices: readonly string[];
}

const isPassedThrough = (model: string): boolean => model.startsWith('vfio-');

function impliedModels(
  domain: XmlElement,
  board: Board,
  stated: readonly string[],
): (string | false | undefined)[] {
  const devices = child(domain, 'devices');
  const controllers = children(devices, 'controller');
  const lacks = (type: string): boolean => !controllers.some((element) => keyword(element, 'type') === type);
  const usesPorts = stated.includes('virtserialport') || stated.includes('virtconsole');
  const buses = children(devices, 'disk').map(busOf);
  const onBus = [
    lacks('usb') && defaultUsb(board),
    lacks('virtio-serial') && usesPorts && virtio('virtio-serial', board),
    lacks('scsi') && buses.includes('scsi') && board === 'pseries' && 'spapr-vscsi',
    lacks('sata') && buses.includes('sata') && board !== 'q35' && 'ahci',
    !child(devices, 'memballoon') && board !== 'virt' && board !== 'other' && virtio('virtio-balloon', board),
  ];
  const hasExpressDevice = [...stated, ...onBus].some(
    (model) => model && /^(virtio-.*-pci|vfio-pci|qemu-xhci|e1000e)/.test(model),
  );
  const hasPorts = controllers.some((element) => keyword(element, 'model') === 'pcie-root-port');
  return [
    ...onBus,
    (board === 'q35' || board === 'virt') && hasExpressDevice && !hasPorts && 'pcie-root-port',
    // Each passed-through device is isolated on a host bridge of its own.
    board === 'pseries' && stated.includes('vfio-pci') && 'spapr-pci-host-bridge',
    child(domain, 'genid') && 'vmgenid',
    child(domain, 'features', 'vmcoreinfo') &&
      keyword(child(domain, 'features', 'vmcoreinfo'), 'state') !== 'off' &&
      'vmcoreinfo',
  ];
}

export function readDevices(domain: XmlElement, board: Board): Devices {
  const all = child(domain, 'devices')?.children ?? [];
  // A serial console is another name for the first serial port.
  const hasSerial = all.some(({ name }) => name === 'serial');
  const isSerialConsole = (element: XmlElement): boolean =>
    element.name === 'console' && (keyword(child(element, 'target'), 'type') ?? 'serial') === 'serial';
  const elements = all.filter((element) => !(hasSerial && isSerialConsole(element)));
  const stated = elements.flatMap((element) => modelsOf(element, board));
  const withoutFailover = elements.filter(
    (element) => keyword(child(element, 'teaming'), 'type') !== 'transient',
  );
  return {
    models: [...stated, ...impliedModels(domain, board, stated).filter((model) => typeof model === 'string')],
    hostDevices: withoutFailover.flatMap((element) => modelsOf(element, board)).filter(isPassedThrough),
  };
}
