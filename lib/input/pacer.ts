import { setImmediate } from 'node:timers/promises';

const TURN_MILLISECONDS = 8;

/** Awaiting data that is already there never lets timers or I/O run, so long loops rest now and then. */
export class Pacer {
  #restedAt = performance.now();

  get tired(): boolean {
    return performance.now() - this.#restedAt > TURN_MILLISECONDS;
  }

  async rest(): Promise<void> {
    await setImmediate();
    this.#restedAt = performance.now();
  }
}
