export { configFromData, loadConfig } from '../config/index.js';
