/**
 * Neither /proc/cpuinfo nor lscpu marks its end, and a list of flags that is cut short reads as a poorer CPU.
 * So a cut is told from what is begun and not finished. A missing last line end alone is no fault, since
 * shells and editors drop it.
 */
import { wordSet } from '../capabilities/cpu/words.ts';
import { quote } from '../capabilities/input.ts';
import type { Field } from './cpuinfo-fields.ts';
import { errorAt } from './errors.ts';

/** Where the first of a pair is printed, every kernel prints the second after it. */
const PAIRS: Readonly<Record<string, readonly (readonly [opening: string, closing: string])[]>> = {
  x86_64: [
    ['vendor_id', 'flags'],
    ['wp', 'power management'],
  ],
  ppc64: [['clock', 'revision']],
  aarch64: [['cpu implementer', 'cpu revision']],
  s390x: [['bogomips per cpu', 'processor 0']],
};

/** The kernel prints x86 flags in a fixed order. These come late enough in it to be a real CPU's last. */
const LAST_X86_FLAGS = wordSet(`
  amd_lbr_pmc_freeze amx_int8 arat arch_capabilities avx512_vp2intersect avx512_vpopcntdq debug_swap dtherm dts
  flush_l1d fsrm hwp_epp hwp_pkg_req ibpb_exit_to_user intel_stibp lahf_lm md_clear ospke pausefilter pfthreshold
  pts rdpid sev sev_es sev_snp smca sme spec_ctrl ssbd succor umip v_vmsave_vmload vaes vgif vmmcall vnmi vpid
  xsaveopt`);

/** Fields that no whole output of lscpu ends in, since the caches, the NUMA nodes or the flags follow. */
const EARLY_IN_LSCPU =
  /^(?:cpu op-mode|byte order|cpu\(s\)|on-line|cpu family|model$|thread|core|socket|stepping|cpu (?:m|dyn|static))/;

function cutProcessor(fields: readonly Field[], arch: string): string | undefined {
  const last = (wanted: string): number => fields.findLastIndex(({ name }) => name === wanted);
  const pairs = Object.hasOwn(PAIRS, arch) ? (PAIRS[arch] ?? []) : [];
  const [one, two] = fields.flatMap(({ name }, index) => (name === 'processor' ? index : []));
  const repeated = two === undefined ? [] : fields.slice(one, two).map(({ name }) => name);
  const ofLast = new Set(fields.slice(last('processor')).map(({ name }) => name));
  const missing =
    pairs.find(([opening, closing]) => last(opening) > last(closing))?.[1] ??
    repeated.find((name) => !ofLast.has(name));
  return missing && `the last processor has no ${quote(missing)} line; the file is truncated`;
}

function cutLine(fields: readonly Field[], { name, value, line }: Field): string | undefined {
  const earlier = fields.find((field) => field.name === name && field.line < line)?.value;
  const isLscpu = fields.some((field) => field.name === 'cpu(s)');
  if (name === 'flags' && isLscpu && /^fpu\b/i.test(value)) {
    const flag = value.slice(value.lastIndexOf(' ') + 1).toLowerCase();
    if (LAST_X86_FLAGS.has(flag)) return undefined;
    return `the flags stop at ${quote(flag)}, so the file seems truncated; if it is whole, end it with a line break`;
  }
  const isCut =
    (earlier !== undefined && earlier !== value && earlier.startsWith(value)) ||
    (isLscpu && (value === '' || EARLY_IN_LSCPU.test(name)));
  return isCut ? `the file ends in the middle of the ${quote(name)} line; it is truncated` : undefined;
}

/** Throws `InputError`. */
export function refuseTruncated(fields: readonly Field[], arch: string): void {
  const last = fields.at(-1);
  const cause = cutProcessor(fields, arch) ?? (last?.unterminated ? cutLine(fields, last) : undefined);
  if (cause) throw errorAt('truncated', last?.line ?? 1, cause);
}
