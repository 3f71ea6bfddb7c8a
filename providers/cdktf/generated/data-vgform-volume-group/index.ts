// https://vgform.local/providers/vgform/vgform/0.1.0/docs/data-sources/volume_group
// generated from terraform resource schema

import { Construct } from 'constructs';
import * as cdktf from 'cdktf';

// Configuration

export interface DataVgformVolumeGroupConfig extends cdktf.TerraformMetaArguments {
  /**
  * true: the host is the Linux machine that vgform runs on.
  *
  * Docs at Terraform Registry: {@link https://vgform.local/providers/vgform/vgform/0.1.0/docs/data-sources/volume_group#local DataVgformVolumeGroup#local}
  */
  readonly local?: boolean | cdktf.IResolvable;
  /**
  * A group's name, with or without /dev/, starts with a letter or digit, and holds at most 128 letters, digits and the signs . _ - + (no space or slash).
  *
  * Docs at Terraform Registry: {@link https://vgform.local/providers/vgform/vgform/0.1.0/docs/data-sources/volume_group#name DataVgformVolumeGroup#name}
  */
  readonly name: string;
  /**
  * A simulated host's file, relative to Terraform's working directory.
  *
  * Docs at Terraform Registry: {@link https://vgform.local/providers/vgform/vgform/0.1.0/docs/data-sources/volume_group#simulator DataVgformVolumeGroup#simulator}
  */
  readonly simulator?: string;
  /**
  * What you would give to ssh: HOST, USER@HOST or ssh://USER@HOST:PORT. Options go in ssh_options.
  *
  * Docs at Terraform Registry: {@link https://vgform.local/providers/vgform/vgform/0.1.0/docs/data-sources/volume_group#ssh DataVgformVolumeGroup#ssh}
  */
  readonly ssh?: string;
  /**
  * Options for ssh: Key=Value settings or plain arguments, as a list.
  *
  * Docs at Terraform Registry: {@link https://vgform.local/providers/vgform/vgform/0.1.0/docs/data-sources/volume_group#ssh_options DataVgformVolumeGroup#ssh_options}
  */
  readonly sshOptions?: string[];
  /**
  * Where the host keeps the lock, journals and checkpoints: an absolute path of letters, digits and . _ - +, with no . or .. in it.
  *
  * Docs at Terraform Registry: {@link https://vgform.local/providers/vgform/vgform/0.1.0/docs/data-sources/volume_group#state_dir DataVgformVolumeGroup#state_dir}
  */
  readonly stateDir?: string;
  /**
  * Runs the host's commands through sudo -n.
  *
  * Docs at Terraform Registry: {@link https://vgform.local/providers/vgform/vgform/0.1.0/docs/data-sources/volume_group#sudo DataVgformVolumeGroup#sudo}
  */
  readonly sudo?: boolean | cdktf.IResolvable;
}
export interface DataVgformVolumeGroupLogicalVolumes {
}

export function dataVgformVolumeGroupLogicalVolumesToTerraform(struct?: DataVgformVolumeGroupLogicalVolumes): any {
  if (!cdktf.canInspect(struct) || cdktf.Tokenization.isResolvable(struct)) { return struct; }
  if (cdktf.isComplexElement(struct)) {
    throw new Error("A complex element was used as configuration, this is not supported: https://cdk.tf/complex-object-as-configuration");
  }
  return {
  }
}


export function dataVgformVolumeGroupLogicalVolumesToHclTerraform(struct?: DataVgformVolumeGroupLogicalVolumes): any {
  if (!cdktf.canInspect(struct) || cdktf.Tokenization.isResolvable(struct)) { return struct; }
  if (cdktf.isComplexElement(struct)) {
    throw new Error("A complex element was used as configuration, this is not supported: https://cdk.tf/complex-object-as-configuration");
  }
  const attrs = {
  };
  return attrs;
}

export class DataVgformVolumeGroupLogicalVolumesOutputReference extends cdktf.ComplexObject {
  private isEmptyObject = false;

  /**
  * @param terraformResource The parent resource
  * @param terraformAttribute The attribute on the parent resource this class is referencing
  * @param complexObjectIndex the index of this item in the list
  * @param complexObjectIsFromSet whether the list is wrapping a set (will add tolist() to be able to access an item via an index)
  */
  public constructor(terraformResource: cdktf.IInterpolatingParent, terraformAttribute: string, complexObjectIndex: number, complexObjectIsFromSet: boolean) {
    super(terraformResource, terraformAttribute, complexObjectIsFromSet, complexObjectIndex);
  }

  public get internalValue(): DataVgformVolumeGroupLogicalVolumes | undefined {
    let hasAnyValues = this.isEmptyObject;
    const internalValueResult: any = {};
    return hasAnyValues ? internalValueResult : undefined;
  }

  public set internalValue(value: DataVgformVolumeGroupLogicalVolumes | undefined) {
    if (value === undefined) {
      this.isEmptyObject = false;
    }
    else {
      this.isEmptyObject = Object.keys(value).length === 0;
    }
  }

  // allocated_extents - computed: true, optional: false, required: false
  public get allocatedExtents() {
    return this.getNumberAttribute('allocated_extents');
  }

  // extents - computed: true, optional: false, required: false
  public get extents() {
    return this.getNumberAttribute('extents');
  }

  // mount - computed: true, optional: false, required: false
  public get mount() {
    return this.getStringAttribute('mount');
  }

  // name - computed: true, optional: false, required: false
  public get name() {
    return this.getStringAttribute('name');
  }

  // snapshot - computed: true, optional: false, required: false
  public get snapshot() {
    return this.getBooleanAttribute('snapshot');
  }
}

export class DataVgformVolumeGroupLogicalVolumesList extends cdktf.ComplexList {

  /**
  * @param terraformResource The parent resource
  * @param terraformAttribute The attribute on the parent resource this class is referencing
  * @param wrapsSet whether the list is wrapping a set (will add tolist() to be able to access an item via an index)
  */
  constructor(protected terraformResource: cdktf.IInterpolatingParent, protected terraformAttribute: string, protected wrapsSet: boolean) {
    super(terraformResource, terraformAttribute, wrapsSet)
  }

  /**
  * @param index the index of the item to return
  */
  public get(index: number): DataVgformVolumeGroupLogicalVolumesOutputReference {
    return new DataVgformVolumeGroupLogicalVolumesOutputReference(this.terraformResource, this.terraformAttribute, index, this.wrapsSet);
  }
}
export interface DataVgformVolumeGroupPhysicalVolumes {
}

export function dataVgformVolumeGroupPhysicalVolumesToTerraform(struct?: DataVgformVolumeGroupPhysicalVolumes): any {
  if (!cdktf.canInspect(struct) || cdktf.Tokenization.isResolvable(struct)) { return struct; }
  if (cdktf.isComplexElement(struct)) {
    throw new Error("A complex element was used as configuration, this is not supported: https://cdk.tf/complex-object-as-configuration");
  }
  return {
  }
}


export function dataVgformVolumeGroupPhysicalVolumesToHclTerraform(struct?: DataVgformVolumeGroupPhysicalVolumes): any {
  if (!cdktf.canInspect(struct) || cdktf.Tokenization.isResolvable(struct)) { return struct; }
  if (cdktf.isComplexElement(struct)) {
    throw new Error("A complex element was used as configuration, this is not supported: https://cdk.tf/complex-object-as-configuration");
  }
  const attrs = {
  };
  return attrs;
}

export class DataVgformVolumeGroupPhysicalVolumesOutputReference extends cdktf.ComplexObject {
  private isEmptyObject = false;

  /**
  * @param terraformResource The parent resource
  * @param terraformAttribute The attribute on the parent resource this class is referencing
  * @param complexObjectIndex the index of this item in the list
  * @param complexObjectIsFromSet whether the list is wrapping a set (will add tolist() to be able to access an item via an index)
  */
  public constructor(terraformResource: cdktf.IInterpolatingParent, terraformAttribute: string, complexObjectIndex: number, complexObjectIsFromSet: boolean) {
    super(terraformResource, terraformAttribute, complexObjectIsFromSet, complexObjectIndex);
  }

  public get internalValue(): DataVgformVolumeGroupPhysicalVolumes | undefined {
    let hasAnyValues = this.isEmptyObject;
    const internalValueResult: any = {};
    return hasAnyValues ? internalValueResult : undefined;
  }

  public set internalValue(value: DataVgformVolumeGroupPhysicalVolumes | undefined) {
    if (value === undefined) {
      this.isEmptyObject = false;
    }
    else {
      this.isEmptyObject = Object.keys(value).length === 0;
    }
  }

  // allocatable - computed: true, optional: false, required: false
  public get allocatable() {
    return this.getBooleanAttribute('allocatable');
  }

  // alternate_paths - computed: true, optional: false, required: false
  public get alternatePaths() {
    return this.getListAttribute('alternate_paths');
  }

  // available - computed: true, optional: false, required: false
  public get available() {
    return this.getBooleanAttribute('available');
  }

  // bootable - computed: true, optional: false, required: false
  public get bootable() {
    return this.getBooleanAttribute('bootable');
  }

  // free_extents - computed: true, optional: false, required: false
  public get freeExtents() {
    return this.getNumberAttribute('free_extents');
  }

  // group - computed: true, optional: false, required: false
  public get group() {
    return this.getStringAttribute('group');
  }

  // path - computed: true, optional: false, required: false
  public get path() {
    return this.getStringAttribute('path');
  }

  // size_mib - computed: true, optional: false, required: false
  public get sizeMib() {
    return this.getNumberAttribute('size_mib');
  }

  // spare - computed: true, optional: false, required: false
  public get spare() {
    return this.getBooleanAttribute('spare');
  }

  // total_extents - computed: true, optional: false, required: false
  public get totalExtents() {
    return this.getNumberAttribute('total_extents');
  }
}

export class DataVgformVolumeGroupPhysicalVolumesList extends cdktf.ComplexList {

  /**
  * @param terraformResource The parent resource
  * @param terraformAttribute The attribute on the parent resource this class is referencing
  * @param wrapsSet whether the list is wrapping a set (will add tolist() to be able to access an item via an index)
  */
  constructor(protected terraformResource: cdktf.IInterpolatingParent, protected terraformAttribute: string, protected wrapsSet: boolean) {
    super(terraformResource, terraformAttribute, wrapsSet)
  }

  /**
  * @param index the index of the item to return
  */
  public get(index: number): DataVgformVolumeGroupPhysicalVolumesOutputReference {
    return new DataVgformVolumeGroupPhysicalVolumesOutputReference(this.terraformResource, this.terraformAttribute, index, this.wrapsSet);
  }
}

/**
* Represents a {@link https://vgform.local/providers/vgform/vgform/0.1.0/docs/data-sources/volume_group vgform_volume_group}
*/
export class DataVgformVolumeGroup extends cdktf.TerraformDataSource {

  // =================
  // STATIC PROPERTIES
  // =================
  public static readonly tfResourceType = "vgform_volume_group";

  // ==============
  // STATIC Methods
  // ==============
  /**
  * Generates CDKTF code for importing a DataVgformVolumeGroup resource upon running "cdktf plan <stack-name>"
  * @param scope The scope in which to define this construct
  * @param importToId The construct id used in the generated config for the DataVgformVolumeGroup to import
  * @param importFromId The id of the existing DataVgformVolumeGroup that should be imported. Refer to the {@link https://vgform.local/providers/vgform/vgform/0.1.0/docs/data-sources/volume_group#import import section} in the documentation of this resource for the id to use
  * @param provider? Optional instance of the provider where the DataVgformVolumeGroup to import is found
  */
  public static generateConfigForImport(scope: Construct, importToId: string, importFromId: string, provider?: cdktf.TerraformProvider) {
        return new cdktf.ImportableResource(scope, importToId, { terraformResourceType: "vgform_volume_group", importId: importFromId, provider });
      }

  // ===========
  // INITIALIZER
  // ===========

  /**
  * Create a new {@link https://vgform.local/providers/vgform/vgform/0.1.0/docs/data-sources/volume_group vgform_volume_group} Data Source
  *
  * @param scope The scope in which to define this construct
  * @param id The scoped construct ID. Must be unique amongst siblings in the same scope
  * @param options DataVgformVolumeGroupConfig
  */
  public constructor(scope: Construct, id: string, config: DataVgformVolumeGroupConfig) {
    super(scope, id, {
      terraformResourceType: 'vgform_volume_group',
      terraformGeneratorMetadata: {
        providerName: 'vgform',
        providerVersion: '0.1.0'
      },
      provider: config.provider,
      dependsOn: config.dependsOn,
      count: config.count,
      lifecycle: config.lifecycle,
      provisioners: config.provisioners,
      connection: config.connection,
      forEach: config.forEach
    });
    this._local = config.local;
    this._name = config.name;
    this._simulator = config.simulator;
    this._ssh = config.ssh;
    this._sshOptions = config.sshOptions;
    this._stateDir = config.stateDir;
    this._sudo = config.sudo;
  }

  // ==========
  // ATTRIBUTES
  // ==========

  // activation - computed: true, optional: false, required: false
  public get activation() {
    return this.getStringAttribute('activation');
  }

  // extent_size_mib - computed: true, optional: false, required: false
  public get extentSizeMib() {
    return this.getNumberAttribute('extent_size_mib');
  }

  // free_extents - computed: true, optional: false, required: false
  public get freeExtents() {
    return this.getNumberAttribute('free_extents');
  }

  // health - computed: true, optional: false, required: false
  public get health() {
    return this.getStringAttribute('health');
  }

  // listed - computed: true, optional: false, required: false
  public get listed() {
    return this.getBooleanAttribute('listed');
  }

  // local - computed: false, optional: true, required: false
  private _local?: boolean | cdktf.IResolvable; 
  public get local() {
    return this.getBooleanAttribute('local');
  }
  public set local(value: boolean | cdktf.IResolvable) {
    this._local = value;
  }
  public resetLocal() {
    this._local = undefined;
  }
  // Temporarily expose input value. Use with caution.
  public get localInput() {
    return this._local;
  }

  // logical_volume_count - computed: true, optional: false, required: false
  public get logicalVolumeCount() {
    return this.getNumberAttribute('logical_volume_count');
  }

  // logical_volumes - computed: true, optional: false, required: false
  private _logicalVolumes = new DataVgformVolumeGroupLogicalVolumesList(this, "logical_volumes", false);
  public get logicalVolumes() {
    return this._logicalVolumes;
  }

  // max_extents_per_volume - computed: true, optional: false, required: false
  public get maxExtentsPerVolume() {
    return this.getNumberAttribute('max_extents_per_volume');
  }

  // max_logical_volumes - computed: true, optional: false, required: false
  public get maxLogicalVolumes() {
    return this.getNumberAttribute('max_logical_volumes');
  }

  // max_physical_volumes - computed: true, optional: false, required: false
  public get maxPhysicalVolumes() {
    return this.getNumberAttribute('max_physical_volumes');
  }

  // max_size_mib - computed: true, optional: false, required: false
  public get maxSizeMib() {
    return this.getNumberAttribute('max_size_mib');
  }

  // name - computed: false, optional: false, required: true
  private _name?: string; 
  public get name() {
    return this.getStringAttribute('name');
  }
  public set name(value: string) {
    this._name = value;
  }
  // Temporarily expose input value. Use with caution.
  public get nameInput() {
    return this._name;
  }

  // physical_volume_count - computed: true, optional: false, required: false
  public get physicalVolumeCount() {
    return this.getNumberAttribute('physical_volume_count');
  }

  // physical_volumes - computed: true, optional: false, required: false
  private _physicalVolumes = new DataVgformVolumeGroupPhysicalVolumesList(this, "physical_volumes", false);
  public get physicalVolumes() {
    return this._physicalVolumes;
  }

  // problems - computed: true, optional: false, required: false
  public get problems() {
    return this.getListAttribute('problems');
  }

  // simulator - computed: false, optional: true, required: false
  private _simulator?: string; 
  public get simulator() {
    return this.getStringAttribute('simulator');
  }
  public set simulator(value: string) {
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
    return this.getStringAttribute('ssh');
  }
  public set ssh(value: string) {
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
    return this.getListAttribute('ssh_options');
  }
  public set sshOptions(value: string[]) {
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
    return this.getStringAttribute('state_dir');
  }
  public set stateDir(value: string) {
    this._stateDir = value;
  }
  public resetStateDir() {
    this._stateDir = undefined;
  }
  // Temporarily expose input value. Use with caution.
  public get stateDirInput() {
    return this._stateDir;
  }

  // sudo - computed: false, optional: true, required: false
  private _sudo?: boolean | cdktf.IResolvable; 
  public get sudo() {
    return this.getBooleanAttribute('sudo');
  }
  public set sudo(value: boolean | cdktf.IResolvable) {
    this._sudo = value;
  }
  public resetSudo() {
    this._sudo = undefined;
  }
  // Temporarily expose input value. Use with caution.
  public get sudoInput() {
    return this._sudo;
  }

  // total_extents - computed: true, optional: false, required: false
  public get totalExtents() {
    return this.getNumberAttribute('total_extents');
  }

  // unshare_unit_kib - computed: true, optional: false, required: false
  public get unshareUnitKib() {
    return this.getNumberAttribute('unshare_unit_kib');
  }

  // version - computed: true, optional: false, required: false
  public get version() {
    return this.getStringAttribute('version');
  }

  // =========
  // SYNTHESIS
  // =========

  protected synthesizeAttributes(): { [name: string]: any } {
    return {
      local: cdktf.booleanToTerraform(this._local),
      name: cdktf.stringToTerraform(this._name),
      simulator: cdktf.stringToTerraform(this._simulator),
      ssh: cdktf.stringToTerraform(this._ssh),
      ssh_options: cdktf.listMapper(cdktf.stringToTerraform, false)(this._sshOptions),
      state_dir: cdktf.stringToTerraform(this._stateDir),
      sudo: cdktf.booleanToTerraform(this._sudo),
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
      name: {
        value: cdktf.stringToHclTerraform(this._name),
        isBlock: false,
        type: "simple",
        storageClassType: "string",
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
      sudo: {
        value: cdktf.booleanToHclTerraform(this._sudo),
        isBlock: false,
        type: "simple",
        storageClassType: "boolean",
      },
    };

    // remove undefined attributes
    return Object.fromEntries(Object.entries(attrs).filter(([_, value]) => value !== undefined && value.value !== undefined ))
  }
}
