export const SERVER_NAME = /^[A-Za-z0-9][A-Za-z0-9._-]{0,127}$/;
export const LABEL_KEY = /^[A-Za-z0-9][A-Za-z0-9._/-]{0,127}$/;
export const LABEL_VALUE = /^[A-Za-z0-9._-]{0,128}$/;
export const ENV_NAME = /^[A-Za-z_][A-Za-z0-9_]*$/;
