import { byId } from './dom';
import { plainText } from './text';

export function amount(count: number, noun: string, plural = `${noun}s`): string {
  return `${count.toLocaleString('en')} ${count === 1 ? noun : plural}`;
}

export function showStatus(id: string, text: string, failed = false): void {
  byId(id).textContent = plainText(text);
  byId(id).className = failed ? 'status failed' : 'status';
}

export function showFailure(id: string, error: unknown): void {
  const { message } = error as Error;
  showStatus(id, `${message.charAt(0).toUpperCase()}${message.slice(1)}.`, true);
}
