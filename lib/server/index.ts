export { type AppOptions, createApp } from './app';
export type { ServerLimits } from './limits';
