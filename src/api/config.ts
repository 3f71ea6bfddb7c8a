export { configFromData, loadConfig, parseConfig } from '../config/index.js';
