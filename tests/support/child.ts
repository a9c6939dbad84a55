/**
 * Measuring a piece of work in a process of its own.
 * @module
 */

export interface Measured {
  readonly result: unknown;
  /** The most memory that the process ever had, with the runtime's own. */
  readonly megabytes: number;
  /** Processor time of all its threads, without starting and importing. */
  readonly milliseconds: number;
}

/** On Linux `maxRSS` starts at that of the parent. */
const PEAK_KILOBYTES = Deno.build.os === "linux"
  ? String.raw`/VmHWM:\s*(\d+)/.exec(Deno.readTextFileSync("/proc/self/status"))[1]`
  : "process.resourceUsage().maxRSS";

/** `body` is that of an asynchronous function, which sees `xylem`, `hostile`, `gc` and `input`, and returns JSON. */
export async function measure(body: string, input: unknown = null): Promise<Measured> {
  const program = `import process from "node:process";
    import * as xylem from "${import.meta.resolve("../../mod.ts")}";
    import * as hostile from "${import.meta.resolve("./hostile.ts")}";
    const before = process.cpuUsage();
    const result = await (async (input) => { ${body} })(${JSON.stringify(input)});
    const { user, system } = process.cpuUsage(before);
    const megabytes = Math.round((${PEAK_KILOBYTES}) / 1024);
    console.log(JSON.stringify({ result, megabytes, milliseconds: Math.round((user + system) / 1000) }));`;
  const { stdout, success } = await new Deno.Command(Deno.execPath(), {
    args: ["eval", "--v8-flags=--expose-gc", program],
    stderr: "inherit",
  })
    .output();
  if (!success) throw new Error(`The process failed: ${body}`);
  return JSON.parse(new TextDecoder().decode(stdout));
}
