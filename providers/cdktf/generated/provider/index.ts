// https://vgform.local/providers/vgform/vgform/0.1.0/docs
// generated from terraform resource schema

import { Construct } from 'constructs';
import * as cdktf from 'cdktf';

// Configuration

export interface VgformProviderConfig {
  /**
  * true: the host is the Linux machine that vgform runs on.
  *
  * Docs at Terraform Registry: {@link https://vgform.local/providers/vgform/vgform/0.1.0/docs#local VgformProvider#local}
  */
  readonly local?: boolean | cdktf.IResolvable;
  /**
  * How long an apply waits for another runner's lock on a host. The default is 1800.
  *
  * Docs at Terraform Registry: {@link https://vgform.local/providers/vgform/vgform/0.1.0/docs#lock_timeout_seconds VgformProvider#lock_timeout_seconds}
  */
  readonly lockTimeoutSeconds?: number;
  /**
  * A simulated host's file, relative to Terraform's working directory.
  *
  * Docs at Terraform Registry: {@link https://vgform.local/providers/vgform/vgform/0.1.0/docs#simulator VgformProvider#simulator}
  */
  readonly simulator?: string;
  /**
  * What you would give to ssh: HOST, USER@HOST or ssh://USER@HOST:PORT. Options go in ssh_options.
  *
  * Docs at Terraform Registry: {@link https://vgform.local/providers/vgform/vgform/0.1.0/docs#ssh VgformProvider#ssh}
  */
  readonly ssh?: string;
  /**
  * Options for ssh: Key=Value settings or plain arguments, as a list.
  *
  * Docs at Terraform Registry: {@link https://vgform.local/providers/vgform/vgform/0.1.0/docs#ssh_options VgformProvider#ssh_options}
  */
  readonly sshOptions?: string[];
  /**
  * Where the host keeps the lock, journals and checkpoints: an absolute path of letters, digits and . _ - +, with no . or .. in it.
  *
  * Docs at Terraform Registry: {@link https://vgform.local/providers/vgform/vgform/0.1.0/docs#state_dir VgformProvider#state_dir}
  */
  readonly stateDir?: string;
  /**
  * How long volumes may stay in use after their services are stopped. The default is 60.
  *
  * Docs at Terraform Registry: {@link https://vgform.local/providers/vgform/vgform/0.1.0/docs#stop_timeout_seconds VgformProvider#stop_timeout_seconds}
  */
  readonly stopTimeoutSeconds?: number;
  /**
  * Runs the host's commands through sudo -n.
  *
  * Docs at Terraform Registry: {@link https://vgform.local/providers/vgform/vgform/0.1.0/docs#sudo VgformProvider#sudo}
  */
  readonly sudo?: boolean | cdktf.IResolvable;
  /**
  * Alias name
  *
  * Docs at Terraform Registry: {@link https://vgform.local/providers/vgform/vgform/0.1.0/docs#alias VgformProvider#alias}
  */
  readonly alias?: string;
}

/**
* Represents a {@link https://vgform.local/providers/vgform/vgform/0.1.0/docs vgform}
*/
export class VgformProvider extends cdktf.TerraformProvider {

  // =================
  // STATIC PROPERTIES
  // =================
  public static readonly tfResourceType = "vgform";

  // ==============
  // STATIC Methods
  // ==============
  /**
  * Generates CDKTF code for importing a VgformProvider resource upon running "cdktf plan <stack-name>"
  * @param scope The scope in which to define this construct
  * @param importToId The construct id used in the generated config for the VgformProvider to import
  * @param importFromId The id of the existing VgformProvider that should be imported. Refer to the {@link https://vgform.local/providers/vgform/vgform/0.1.0/docs#import import section} in the documentation of this resource for the id to use
  * @param provider? Optional instance of the provider where the VgformProvider to import is found
  */
  public static generateConfigForImport(scope: Construct, importToId: string, importFromId: string, provider?: cdktf.TerraformProvider) {
        return new cdktf.ImportableResource(scope, importToId, { terraformResourceType: "vgform", importId: importFromId, provider });
      }

  // ===========
  // INITIALIZER
  // ===========

  /**
  * Create a new {@link https://vgform.local/providers/vgform/vgform/0.1.0/docs vgform} Resource
  *
  * @param scope The scope in which to define this construct
  * @param id The scoped construct ID. Must be unique amongst siblings in the same scope
  * @param options VgformProviderConfig = {}
  */
  public constructor(scope: Construct, id: string, config: VgformProviderConfig = {}) {
    super(scope, id, {
      terraformResourceType: 'vgform',
      terraformGeneratorMetadata: {
        providerName: 'vgform',
        providerVersion: '0.1.0'
      },
      terraformProviderSource: 'vgform.local/vgform/vgform'
    });
    this._local = config.local;
    this._lockTimeoutSeconds = config.lockTimeoutSeconds;
    this._simulator = config.simulator;
    this._ssh = config.ssh;
    this._sshOptions = config.sshOptions;
    this._stateDir = config.stateDir;
    this._stopTimeoutSeconds = config.stopTimeoutSeconds;
    this._sudo = config.sudo;
    this._alias = config.alias;
  }

  // ==========
  // ATTRIBUTES
  // ==========

  // local - computed: false, optional: true, required: false
  private _local?: boolean | cdktf.IResolvable; 
  public get local() {
    return this._local;
  }
  public set local(value: boolean | cdktf.IResolvable | undefined) {
    this._local = value;
  }
  public resetLocal() {
    this._local = undefined;
  }
  // Temporarily expose input value. Use with caution.
  public get localInput() {
    return this._local;
  }

  // lock_timeout_seconds - computed: false, optional: true, required: false
  private _lockTimeoutSeconds?: number; 
  public get lockTimeoutSeconds() {
    return this._lockTimeoutSeconds;
  }
  public set lockTimeoutSeconds(value: number | undefined) {
    this._lockTimeoutSeconds = value;
  }
  public resetLockTimeoutSeconds() {
    this._lockTimeoutSeconds = undefined;
  }
  // Temporarily expose input value. Use with caution.
  public get lockTimeoutSecondsInput() {
    return this._lockTimeoutSeconds;
  }

  // simulator - computed: false, optional: true, required: false
  private _simulator?: string; 
  public get simulator() {
    return this._simulator;
  }
  public set simulator(value: string | undefined) {
    this._simulator = value;
  }
  public resetSimulator() {
    this._simulator = undefined;
  }
  // Temporarily expose input value. Use with caution.
  public get simulatorInput() {
    return this._simulator;
  }

  // ssh - computed: false, optional: true, required: false
  private _ssh?: string; 
  public get ssh() {
    return this._ssh;
  }
  public set ssh(value: string | undefined) {
    this._ssh = value;
  }
  public resetSsh() {
    this._ssh = undefined;
  }
  // Temporarily expose input value. Use with caution.
  public get sshInput() {
    return this._ssh;
  }

  // ssh_options - computed: false, optional: true, required: false
  private _sshOptions?: string[]; 
  public get sshOptions() {
    return this._sshOptions;
  }
  public set sshOptions(value: string[] | undefined) {
    this._sshOptions = value;
  }
  public resetSshOptions() {
    this._sshOptions = undefined;
  }
  // Temporarily expose input value. Use with caution.
  public get sshOptionsInput() {
    return this._sshOptions;
  }

  // state_dir - computed: false, optional: true, required: false
  private _stateDir?: string; 
  public get stateDir() {
    return this._stateDir;
  }
  public set stateDir(value: string | undefined) {
    this._stateDir = value;
  }
  public resetStateDir() {
    this._stateDir = undefined;
  }
  // Temporarily expose input value. Use with caution.
  public get stateDirInput() {
    return this._stateDir;
  }

  // stop_timeout_seconds - computed: false, optional: true, required: false
  private _stopTimeoutSeconds?: number; 
  public get stopTimeoutSeconds() {
    return this._stopTimeoutSeconds;
  }
  public set stopTimeoutSeconds(value: number | undefined) {
    this._stopTimeoutSeconds = value;
  }
  public resetStopTimeoutSeconds() {
    this._stopTimeoutSeconds = undefined;
  }
  // Temporarily expose input value. Use with caution.
  public get stopTimeoutSecondsInput() {
    return this._stopTimeoutSeconds;
  }

  // sudo - computed: false, optional: true, required: false
  private _sudo?: boolean | cdktf.IResolvable; 
  public get sudo() {
    return this._sudo;
  }
  public set sudo(value: boolean | cdktf.IResolvable | undefined) {
    this._sudo = value;
  }
  public resetSudo() {
    this._sudo = undefined;
  }
  // Temporarily expose input value. Use with caution.
  public get sudoInput() {
    return this._sudo;
  }

  // alias - computed: false, optional: true, required: false
  private _alias?: string; 
  public get alias() {
    return this._alias;
  }
  public set alias(value: string | undefined) {
    this._alias = value;
  }
  public resetAlias() {
    this._alias = undefined;
  }
  // Temporarily expose input value. Use with caution.
  public get aliasInput() {
    return this._alias;
  }

  // =========
  // SYNTHESIS
  // =========

  protected synthesizeAttributes(): { [name: string]: any } {
    return {
      local: cdktf.booleanToTerraform(this._local),
      lock_timeout_seconds: cdktf.numberToTerraform(this._lockTimeoutSeconds),
      simulator: cdktf.stringToTerraform(this._simulator),
      ssh: cdktf.stringToTerraform(this._ssh),
      ssh_options: cdktf.listMapper(cdktf.stringToTerraform, false)(this._sshOptions),
      state_dir: cdktf.stringToTerraform(this._stateDir),
      stop_timeout_seconds: cdktf.numberToTerraform(this._stopTimeoutSeconds),
      sudo: cdktf.booleanToTerraform(this._sudo),
      alias: cdktf.stringToTerraform(this._alias),
    };
  }

  protected synthesizeHclAttributes(): { [name: string]: any } {
    const attrs = {
      local: {
        value: cdktf.booleanToHclTerraform(this._local),
        isBlock: false,
        type: "simple",
        storageClassType: "boolean",
      },
      lock_timeout_seconds: {
        value: cdktf.numberToHclTerraform(this._lockTimeoutSeconds),
        isBlock: false,
        type: "simple",
        storageClassType: "number",
      },
      simulator: {
        value: cdktf.stringToHclTerraform(this._simulator),
        isBlock: false,
        type: "simple",
        storageClassType: "string",
      },
      ssh: {
        value: cdktf.stringToHclTerraform(this._ssh),
        isBlock: false,
        type: "simple",
        storageClassType: "string",
      },
      ssh_options: {
        value: cdktf.listMapperHcl(cdktf.stringToHclTerraform, false)(this._sshOptions),
        isBlock: false,
        type: "list",
        storageClassType: "stringList",
      },
      state_dir: {
        value: cdktf.stringToHclTerraform(this._stateDir),
        isBlock: false,
        type: "simple",
        storageClassType: "string",
      },
      stop_timeout_seconds: {
        value: cdktf.numberToHclTerraform(this._stopTimeoutSeconds),
        isBlock: false,
        type: "simple",
        storageClassType: "number",
      },
      sudo: {
        value: cdktf.booleanToHclTerraform(this._sudo),
        isBlock: false,
        type: "simple",
        storageClassType: "boolean",
      },
      alias: {
        value: cdktf.stringToHclTerraform(this._alias),
        isBlock: false,
        type: "simple",
        storageClassType: "string",
      },
    };

    // remove undefined attributes
    return Object.fromEntries(Object.entries(attrs).filter(([_, value]) => value !== undefined && value.value !== undefined ))
  }
}
