// https://vgform.local/providers/vgform/vgform/0.1.0/docs/resources/volume_group
// generated from terraform resource schema

import { Construct } from 'constructs';
import * as cdktf from 'cdktf';

// Configuration

export interface VolumeGroupConfig extends cdktf.TerraformMetaArguments {
  /**
  * Lets plan and apply activate an inactive group read-only, read it and deactivate it. Refresh never does.
  *
  * Docs at Terraform Registry: {@link https://vgform.local/providers/vgform/vgform/0.1.0/docs/resources/volume_group#activate_to_read VolumeGroup#activate_to_read}
  */
  readonly activateToRead?: boolean | cdktf.IResolvable;
  /**
  * The consents that stand for this group. Apply refuses a plan that needs any other. outage: unmount and deactivate. move-data: pvmove. init-disk: pvcreate on a free disk. remove-disk: vgreduce, or prepare a LUN to shrink. one-way: steps that cannot be undone. cluster: change a Serviceguard group. inactive: change a group found inactive.
  *
  * Docs at Terraform Registry: {@link https://vgform.local/providers/vgform/vgform/0.1.0/docs/resources/volume_group#allow VolumeGroup#allow}
  */
  readonly allow?: string[];
  /**
  * Whether the group is Serviceguard-aware, which cannot be seen while it is inactive.
  *
  * Docs at Terraform Registry: {@link https://vgform.local/providers/vgform/vgform/0.1.0/docs/resources/volume_group#cluster VolumeGroup#cluster}
  */
  readonly cluster?: boolean | cdktf.IResolvable;
  /**
  * The size of a physical extent: on HP-UX a power of two from 1m to 256m, set when the group is created; on Linux a power of two from 1k, or a multiple of 128k.
  *
  * Docs at Terraform Registry: {@link https://vgform.local/providers/vgform/vgform/0.1.0/docs/resources/volume_group#extent_size VolumeGroup#extent_size}
  */
  readonly extentSize?: string;
  /**
  * true: the host is the Linux machine that vgform runs on.
  *
  * Docs at Terraform Registry: {@link https://vgform.local/providers/vgform/vgform/0.1.0/docs/resources/volume_group#local VolumeGroup#local}
  */
  readonly local?: boolean | cdktf.IResolvable;
  /**
  * 1.0 only. How many extents of one disk the group may use (Max PE per PV).
  *
  * Docs at Terraform Registry: {@link https://vgform.local/providers/vgform/vgform/0.1.0/docs/resources/volume_group#max_extents_per_volume VolumeGroup#max_extents_per_volume}
  */
  readonly maxExtentsPerVolume?: number;
  /**
  * How many logical volumes the group may hold (Max LV). HP-UX: 1.0 only, 1 to 255. Linux: 0 is no limit.
  *
  * Docs at Terraform Registry: {@link https://vgform.local/providers/vgform/vgform/0.1.0/docs/resources/volume_group#max_logical_volumes VolumeGroup#max_logical_volumes}
  */
  readonly maxLogicalVolumes?: number;
  /**
  * How many disks the group may hold (Max PV). HP-UX: 1.0 only, 1 to 255. Linux: 0 is no limit.
  *
  * Docs at Terraform Registry: {@link https://vgform.local/providers/vgform/vgform/0.1.0/docs/resources/volume_group#max_physical_volumes VolumeGroup#max_physical_volumes}
  */
  readonly maxPhysicalVolumes?: number;
  /**
  * 2.x only. The size that the group may grow to, at most 2p.
  *
  * Docs at Terraform Registry: {@link https://vgform.local/providers/vgform/vgform/0.1.0/docs/resources/volume_group#max_size VolumeGroup#max_size}
  */
  readonly maxSize?: string;
  /**
  * 2.x only. The room that metadata needs at each disk's end, in place of vgform's estimate.
  *
  * Docs at Terraform Registry: {@link https://vgform.local/providers/vgform/vgform/0.1.0/docs/resources/volume_group#metadata_reserve VolumeGroup#metadata_reserve}
  */
  readonly metadataReserve?: string;
  /**
  * A group's name, with or without /dev/, starts with a letter or digit, and holds at most 128 letters, digits and the signs . _ - + (no space or slash).
  *
  * Docs at Terraform Registry: {@link https://vgform.local/providers/vgform/vgform/0.1.0/docs/resources/volume_group#name VolumeGroup#name}
  */
  readonly name: string;
  /**
  * The whole list of the group's disks: one that is not listed is removed. Leave the key out to leave the disks alone.
  *
  * Docs at Terraform Registry: {@link https://vgform.local/providers/vgform/vgform/0.1.0/docs/resources/volume_group#physical_volumes VolumeGroup#physical_volumes}
  */
  readonly physicalVolumes?: VolumeGroupPhysicalVolumes[] | cdktf.IResolvable;
  /**
  * Makes destroy remove the group, which must be empty and have the consents in allow. Otherwise destroy only forgets it.
  *
  * Docs at Terraform Registry: {@link https://vgform.local/providers/vgform/vgform/0.1.0/docs/resources/volume_group#remove_on_destroy VolumeGroup#remove_on_destroy}
  */
  readonly removeOnDestroy?: boolean | cdktf.IResolvable;
  /**
  * HP-UX only. Scripts in /sbin/init.d that are stopped in this order before an outage, and started in reverse after it.
  *
  * Docs at Terraform Registry: {@link https://vgform.local/providers/vgform/vgform/0.1.0/docs/resources/volume_group#services VolumeGroup#services}
  */
  readonly services?: string[];
  /**
  * A simulated host's file, relative to Terraform's working directory.
  *
  * Docs at Terraform Registry: {@link https://vgform.local/providers/vgform/vgform/0.1.0/docs/resources/volume_group#simulator VolumeGroup#simulator}
  */
  readonly simulator?: string;
  /**
  * What you would give to ssh: HOST, USER@HOST or ssh://USER@HOST:PORT. Options go in ssh_options.
  *
  * Docs at Terraform Registry: {@link https://vgform.local/providers/vgform/vgform/0.1.0/docs/resources/volume_group#ssh VolumeGroup#ssh}
  */
  readonly ssh?: string;
  /**
  * Options for ssh: Key=Value settings or plain arguments, as a list.
  *
  * Docs at Terraform Registry: {@link https://vgform.local/providers/vgform/vgform/0.1.0/docs/resources/volume_group#ssh_options VolumeGroup#ssh_options}
  */
  readonly sshOptions?: string[];
  /**
  * absent removes the group, if it is empty.
  *
  * Docs at Terraform Registry: {@link https://vgform.local/providers/vgform/vgform/0.1.0/docs/resources/volume_group#state VolumeGroup#state}
  */
  readonly state?: string;
  /**
  * Where the host keeps the lock, journals and checkpoints: an absolute path of letters, digits and . _ - +, with no . or .. in it.
  *
  * Docs at Terraform Registry: {@link https://vgform.local/providers/vgform/vgform/0.1.0/docs/resources/volume_group#state_dir VolumeGroup#state_dir}
  */
  readonly stateDir?: string;
  /**
  * Runs the host's commands through sudo -n.
  *
  * Docs at Terraform Registry: {@link https://vgform.local/providers/vgform/vgform/0.1.0/docs/resources/volume_group#sudo VolumeGroup#sudo}
  */
  readonly sudo?: boolean | cdktf.IResolvable;
  /**
  * 2.2 only. The unit that snapshots copy: 512k, 1m, 2m or 4m. A bare 512, 1024, 2048 or 4096 is KiB.
  *
  * Docs at Terraform Registry: {@link https://vgform.local/providers/vgform/vgform/0.1.0/docs/resources/volume_group#unshare_unit VolumeGroup#unshare_unit}
  */
  readonly unshareUnit?: string;
  /**
  * The volume group version: 1.0, 2.0, 2.1 or 2.2, quoted or not. Changing it migrates the group, with an outage.
  *
  * Docs at Terraform Registry: {@link https://vgform.local/providers/vgform/vgform/0.1.0/docs/resources/volume_group#version VolumeGroup#version}
  */
  readonly version?: string;
}
export interface VolumeGroupPhysicalVolumes {
  /**
  * Whether new extents may be allocated on the disk.
  *
  * Docs at Terraform Registry: {@link https://vgform.local/providers/vgform/vgform/0.1.0/docs/resources/volume_group#allocatable VolumeGroup#allocatable}
  */
  readonly allocatable?: boolean | cdktf.IResolvable;
  /**
  * The whole list of further paths to the same LUN (alternate links).
  *
  * Docs at Terraform Registry: {@link https://vgform.local/providers/vgform/vgform/0.1.0/docs/resources/volume_group#alternate_paths VolumeGroup#alternate_paths}
  */
  readonly alternatePaths?: string[];
  /**
  * Whether the disk has boot areas. 1.0 and 2.2 only.
  *
  * Docs at Terraform Registry: {@link https://vgform.local/providers/vgform/vgform/0.1.0/docs/resources/volume_group#bootable VolumeGroup#bootable}
  */
  readonly bootable?: boolean | cdktf.IResolvable;
  /**
  * The physical volume group (PVG), or null for none. Its name starts with a letter or digit, and holds at most 128 letters, digits and the signs . _ - + (no space or slash). Write "" for null.
  *
  * Docs at Terraform Registry: {@link https://vgform.local/providers/vgform/vgform/0.1.0/docs/resources/volume_group#group VolumeGroup#group}
  */
  readonly group?: string;
  /**
  * true says that pvcreate was run on the disk for this purpose, so its LVM label is not another host's.
  *
  * Docs at Terraform Registry: {@link https://vgform.local/providers/vgform/vgform/0.1.0/docs/resources/volume_group#initialized VolumeGroup#initialized}
  */
  readonly initialized?: boolean | cdktf.IResolvable;
  /**
  * A disk is named /dev/disk/diskN[_pN], /dev/dsk/cXtYdZ[sN] or /dev/cdisk/diskN on HP-UX, and /dev/disk/by-id/ID or any other of its names on Linux.
  *
  * Docs at Terraform Registry: {@link https://vgform.local/providers/vgform/vgform/0.1.0/docs/resources/volume_group#path VolumeGroup#path}
  */
  readonly path: string;
  /**
  * fill uses the whole LUN. A size, such as 100g, prepares the LUN to be shrunk to it.
  *
  * Docs at Terraform Registry: {@link https://vgform.local/providers/vgform/vgform/0.1.0/docs/resources/volume_group#size VolumeGroup#size}
  */
  readonly size?: string;
  /**
  * Whether the disk is a spare. 1.0 only.
  *
  * Docs at Terraform Registry: {@link https://vgform.local/providers/vgform/vgform/0.1.0/docs/resources/volume_group#spare VolumeGroup#spare}
  */
  readonly spare?: boolean | cdktf.IResolvable;
}

export function volumeGroupPhysicalVolumesToTerraform(struct?: VolumeGroupPhysicalVolumes | cdktf.IResolvable): any {
  if (!cdktf.canInspect(struct) || cdktf.Tokenization.isResolvable(struct)) { return struct; }
  if (cdktf.isComplexElement(struct)) {
    throw new Error("A complex element was used as configuration, this is not supported: https://cdk.tf/complex-object-as-configuration");
  }
  return {
    allocatable: cdktf.booleanToTerraform(struct!.allocatable),
    alternate_paths: cdktf.listMapper(cdktf.stringToTerraform, false)(struct!.alternatePaths),
    bootable: cdktf.booleanToTerraform(struct!.bootable),
    group: cdktf.stringToTerraform(struct!.group),
    initialized: cdktf.booleanToTerraform(struct!.initialized),
    path: cdktf.stringToTerraform(struct!.path),
    size: cdktf.stringToTerraform(struct!.size),
    spare: cdktf.booleanToTerraform(struct!.spare),
  }
}


export function volumeGroupPhysicalVolumesToHclTerraform(struct?: VolumeGroupPhysicalVolumes | cdktf.IResolvable): any {
  if (!cdktf.canInspect(struct) || cdktf.Tokenization.isResolvable(struct)) { return struct; }
  if (cdktf.isComplexElement(struct)) {
    throw new Error("A complex element was used as configuration, this is not supported: https://cdk.tf/complex-object-as-configuration");
  }
  const attrs = {
    allocatable: {
      value: cdktf.booleanToHclTerraform(struct!.allocatable),
      isBlock: false,
      type: "simple",
      storageClassType: "boolean",
    },
    alternate_paths: {
      value: cdktf.listMapperHcl(cdktf.stringToHclTerraform, false)(struct!.alternatePaths),
      isBlock: false,
      type: "list",
      storageClassType: "stringList",
    },
    bootable: {
      value: cdktf.booleanToHclTerraform(struct!.bootable),
      isBlock: false,
      type: "simple",
      storageClassType: "boolean",
    },
    group: {
      value: cdktf.stringToHclTerraform(struct!.group),
      isBlock: false,
      type: "simple",
      storageClassType: "string",
    },
    initialized: {
      value: cdktf.booleanToHclTerraform(struct!.initialized),
      isBlock: false,
      type: "simple",
      storageClassType: "boolean",
    },
    path: {
      value: cdktf.stringToHclTerraform(struct!.path),
      isBlock: false,
      type: "simple",
      storageClassType: "string",
    },
    size: {
      value: cdktf.stringToHclTerraform(struct!.size),
      isBlock: false,
      type: "simple",
      storageClassType: "string",
    },
    spare: {
      value: cdktf.booleanToHclTerraform(struct!.spare),
      isBlock: false,
      type: "simple",
      storageClassType: "boolean",
    },
  };

  // remove undefined attributes
  return Object.fromEntries(Object.entries(attrs).filter(([_, value]) => value !== undefined && value.value !== undefined));
}

export class VolumeGroupPhysicalVolumesOutputReference extends cdktf.ComplexObject {
  private isEmptyObject = false;
  private resolvableValue?: cdktf.IResolvable;

  /**
  * @param terraformResource The parent resource
  * @param terraformAttribute The attribute on the parent resource this class is referencing
  * @param complexObjectIndex the index of this item in the list
  * @param complexObjectIsFromSet whether the list is wrapping a set (will add tolist() to be able to access an item via an index)
  */
  public constructor(terraformResource: cdktf.IInterpolatingParent, terraformAttribute: string, complexObjectIndex: number, complexObjectIsFromSet: boolean) {
    super(terraformResource, terraformAttribute, complexObjectIsFromSet, complexObjectIndex);
  }

  public get internalValue(): VolumeGroupPhysicalVolumes | cdktf.IResolvable | undefined {
    if (this.resolvableValue) {
      return this.resolvableValue;
    }
    let hasAnyValues = this.isEmptyObject;
    const internalValueResult: any = {};
    if (this._allocatable !== undefined) {
      hasAnyValues = true;
      internalValueResult.allocatable = this._allocatable;
    }
    if (this._alternatePaths !== undefined) {
      hasAnyValues = true;
      internalValueResult.alternatePaths = this._alternatePaths;
    }
    if (this._bootable !== undefined) {
      hasAnyValues = true;
      internalValueResult.bootable = this._bootable;
    }
    if (this._group !== undefined) {
      hasAnyValues = true;
      internalValueResult.group = this._group;
    }
    if (this._initialized !== undefined) {
      hasAnyValues = true;
      internalValueResult.initialized = this._initialized;
    }
    if (this._path !== undefined) {
      hasAnyValues = true;
      internalValueResult.path = this._path;
    }
    if (this._size !== undefined) {
      hasAnyValues = true;
      internalValueResult.size = this._size;
    }
    if (this._spare !== undefined) {
      hasAnyValues = true;
      internalValueResult.spare = this._spare;
    }
    return hasAnyValues ? internalValueResult : undefined;
  }

  public set internalValue(value: VolumeGroupPhysicalVolumes | cdktf.IResolvable | undefined) {
    if (value === undefined) {
      this.isEmptyObject = false;
      this.resolvableValue = undefined;
      this._allocatable = undefined;
      this._alternatePaths = undefined;
      this._bootable = undefined;
      this._group = undefined;
      this._initialized = undefined;
      this._path = undefined;
      this._size = undefined;
      this._spare = undefined;
    }
    else if (cdktf.Tokenization.isResolvable(value)) {
      this.isEmptyObject = false;
      this.resolvableValue = value;
    }
    else {
      this.isEmptyObject = Object.keys(value).length === 0;
      this.resolvableValue = undefined;
      this._allocatable = value.allocatable;
      this._alternatePaths = value.alternatePaths;
      this._bootable = value.bootable;
      this._group = value.group;
      this._initialized = value.initialized;
      this._path = value.path;
      this._size = value.size;
      this._spare = value.spare;
    }
  }

  // allocatable - computed: false, optional: true, required: false
  private _allocatable?: boolean | cdktf.IResolvable; 
  public get allocatable() {
    return this.getBooleanAttribute('allocatable');
  }
  public set allocatable(value: boolean | cdktf.IResolvable) {
    this._allocatable = value;
  }
  public resetAllocatable() {
    this._allocatable = undefined;
  }
  // Temporarily expose input value. Use with caution.
  public get allocatableInput() {
    return this._allocatable;
  }

  // alternate_paths - computed: false, optional: true, required: false
  private _alternatePaths?: string[]; 
  public get alternatePaths() {
    return this.getListAttribute('alternate_paths');
  }
  public set alternatePaths(value: string[]) {
    this._alternatePaths = value;
  }
  public resetAlternatePaths() {
    this._alternatePaths = undefined;
  }
  // Temporarily expose input value. Use with caution.
  public get alternatePathsInput() {
    return this._alternatePaths;
  }

  // bootable - computed: false, optional: true, required: false
  private _bootable?: boolean | cdktf.IResolvable; 
  public get bootable() {
    return this.getBooleanAttribute('bootable');
  }
  public set bootable(value: boolean | cdktf.IResolvable) {
    this._bootable = value;
  }
  public resetBootable() {
    this._bootable = undefined;
  }
  // Temporarily expose input value. Use with caution.
  public get bootableInput() {
    return this._bootable;
  }

  // group - computed: false, optional: true, required: false
  private _group?: string; 
  public get group() {
    return this.getStringAttribute('group');
  }
  public set group(value: string) {
    this._group = value;
  }
  public resetGroup() {
    this._group = undefined;
  }
  // Temporarily expose input value. Use with caution.
  public get groupInput() {
    return this._group;
  }

  // initialized - computed: false, optional: true, required: false
  private _initialized?: boolean | cdktf.IResolvable; 
  public get initialized() {
    return this.getBooleanAttribute('initialized');
  }
  public set initialized(value: boolean | cdktf.IResolvable) {
    this._initialized = value;
  }
  public resetInitialized() {
    this._initialized = undefined;
  }
  // Temporarily expose input value. Use with caution.
  public get initializedInput() {
    return this._initialized;
  }

  // path - computed: false, optional: false, required: true
  private _path?: string; 
  public get path() {
    return this.getStringAttribute('path');
  }
  public set path(value: string) {
    this._path = value;
  }
  // Temporarily expose input value. Use with caution.
  public get pathInput() {
    return this._path;
  }

  // size - computed: false, optional: true, required: false
  private _size?: string; 
  public get size() {
    return this.getStringAttribute('size');
  }
  public set size(value: string) {
    this._size = value;
  }
  public resetSize() {
    this._size = undefined;
  }
  // Temporarily expose input value. Use with caution.
  public get sizeInput() {
    return this._size;
  }

  // spare - computed: false, optional: true, required: false
  private _spare?: boolean | cdktf.IResolvable; 
  public get spare() {
    return this.getBooleanAttribute('spare');
  }
  public set spare(value: boolean | cdktf.IResolvable) {
    this._spare = value;
  }
  public resetSpare() {
    this._spare = undefined;
  }
  // Temporarily expose input value. Use with caution.
  public get spareInput() {
    return this._spare;
  }
}

export class VolumeGroupPhysicalVolumesList extends cdktf.ComplexList {
  public internalValue? : VolumeGroupPhysicalVolumes[] | cdktf.IResolvable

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
  public get(index: number): VolumeGroupPhysicalVolumesOutputReference {
    return new VolumeGroupPhysicalVolumesOutputReference(this.terraformResource, this.terraformAttribute, index, this.wrapsSet);
  }
}

/**
* Represents a {@link https://vgform.local/providers/vgform/vgform/0.1.0/docs/resources/volume_group vgform_volume_group}
*/
export class VolumeGroup extends cdktf.TerraformResource {

  // =================
  // STATIC PROPERTIES
  // =================
  public static readonly tfResourceType = "vgform_volume_group";

  // ==============
  // STATIC Methods
  // ==============
  /**
  * Generates CDKTF code for importing a VolumeGroup resource upon running "cdktf plan <stack-name>"
  * @param scope The scope in which to define this construct
  * @param importToId The construct id used in the generated config for the VolumeGroup to import
  * @param importFromId The id of the existing VolumeGroup that should be imported. Refer to the {@link https://vgform.local/providers/vgform/vgform/0.1.0/docs/resources/volume_group#import import section} in the documentation of this resource for the id to use
  * @param provider? Optional instance of the provider where the VolumeGroup to import is found
  */
  public static generateConfigForImport(scope: Construct, importToId: string, importFromId: string, provider?: cdktf.TerraformProvider) {
        return new cdktf.ImportableResource(scope, importToId, { terraformResourceType: "vgform_volume_group", importId: importFromId, provider });
      }

  // ===========
  // INITIALIZER
  // ===========

  /**
  * Create a new {@link https://vgform.local/providers/vgform/vgform/0.1.0/docs/resources/volume_group vgform_volume_group} Resource
  *
  * @param scope The scope in which to define this construct
  * @param id The scoped construct ID. Must be unique amongst siblings in the same scope
  * @param options VolumeGroupConfig
  */
  public constructor(scope: Construct, id: string, config: VolumeGroupConfig) {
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
    this._activateToRead = config.activateToRead;
    this._allow = config.allow;
    this._cluster = config.cluster;
    this._extentSize = config.extentSize;
    this._local = config.local;
    this._maxExtentsPerVolume = config.maxExtentsPerVolume;
    this._maxLogicalVolumes = config.maxLogicalVolumes;
    this._maxPhysicalVolumes = config.maxPhysicalVolumes;
    this._maxSize = config.maxSize;
    this._metadataReserve = config.metadataReserve;
    this._name = config.name;
    this._physicalVolumes.internalValue = config.physicalVolumes;
    this._removeOnDestroy = config.removeOnDestroy;
    this._services = config.services;
    this._simulator = config.simulator;
    this._ssh = config.ssh;
    this._sshOptions = config.sshOptions;
    this._state = config.state;
    this._stateDir = config.stateDir;
    this._sudo = config.sudo;
    this._unshareUnit = config.unshareUnit;
    this._version = config.version;
  }

  // ==========
  // ATTRIBUTES
  // ==========

  // activate_to_read - computed: false, optional: true, required: false
  private _activateToRead?: boolean | cdktf.IResolvable; 
  public get activateToRead() {
    return this.getBooleanAttribute('activate_to_read');
  }
  public set activateToRead(value: boolean | cdktf.IResolvable) {
    this._activateToRead = value;
  }
  public resetActivateToRead() {
    this._activateToRead = undefined;
  }
  // Temporarily expose input value. Use with caution.
  public get activateToReadInput() {
    return this._activateToRead;
  }

  // allow - computed: false, optional: true, required: false
  private _allow?: string[]; 
  public get allow() {
    return this.getListAttribute('allow');
  }
  public set allow(value: string[]) {
    this._allow = value;
  }
  public resetAllow() {
    this._allow = undefined;
  }
  // Temporarily expose input value. Use with caution.
  public get allowInput() {
    return this._allow;
  }

  // cluster - computed: false, optional: true, required: false
  private _cluster?: boolean | cdktf.IResolvable; 
  public get cluster() {
    return this.getBooleanAttribute('cluster');
  }
  public set cluster(value: boolean | cdktf.IResolvable) {
    this._cluster = value;
  }
  public resetCluster() {
    this._cluster = undefined;
  }
  // Temporarily expose input value. Use with caution.
  public get clusterInput() {
    return this._cluster;
  }

  // extent_size - computed: false, optional: true, required: false
  private _extentSize?: string; 
  public get extentSize() {
    return this.getStringAttribute('extent_size');
  }
  public set extentSize(value: string) {
    this._extentSize = value;
  }
  public resetExtentSize() {
    this._extentSize = undefined;
  }
  // Temporarily expose input value. Use with caution.
  public get extentSizeInput() {
    return this._extentSize;
  }

  // local - computed: true, optional: true, required: false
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

  // max_extents_per_volume - computed: false, optional: true, required: false
  private _maxExtentsPerVolume?: number; 
  public get maxExtentsPerVolume() {
    return this.getNumberAttribute('max_extents_per_volume');
  }
  public set maxExtentsPerVolume(value: number) {
    this._maxExtentsPerVolume = value;
  }
  public resetMaxExtentsPerVolume() {
    this._maxExtentsPerVolume = undefined;
  }
  // Temporarily expose input value. Use with caution.
  public get maxExtentsPerVolumeInput() {
    return this._maxExtentsPerVolume;
  }

  // max_logical_volumes - computed: false, optional: true, required: false
  private _maxLogicalVolumes?: number; 
  public get maxLogicalVolumes() {
    return this.getNumberAttribute('max_logical_volumes');
  }
  public set maxLogicalVolumes(value: number) {
    this._maxLogicalVolumes = value;
  }
  public resetMaxLogicalVolumes() {
    this._maxLogicalVolumes = undefined;
  }
  // Temporarily expose input value. Use with caution.
  public get maxLogicalVolumesInput() {
    return this._maxLogicalVolumes;
  }

  // max_physical_volumes - computed: false, optional: true, required: false
  private _maxPhysicalVolumes?: number; 
  public get maxPhysicalVolumes() {
    return this.getNumberAttribute('max_physical_volumes');
  }
  public set maxPhysicalVolumes(value: number) {
    this._maxPhysicalVolumes = value;
  }
  public resetMaxPhysicalVolumes() {
    this._maxPhysicalVolumes = undefined;
  }
  // Temporarily expose input value. Use with caution.
  public get maxPhysicalVolumesInput() {
    return this._maxPhysicalVolumes;
  }

  // max_size - computed: false, optional: true, required: false
  private _maxSize?: string; 
  public get maxSize() {
    return this.getStringAttribute('max_size');
  }
  public set maxSize(value: string) {
    this._maxSize = value;
  }
  public resetMaxSize() {
    this._maxSize = undefined;
  }
  // Temporarily expose input value. Use with caution.
  public get maxSizeInput() {
    return this._maxSize;
  }

  // metadata_reserve - computed: false, optional: true, required: false
  private _metadataReserve?: string; 
  public get metadataReserve() {
    return this.getStringAttribute('metadata_reserve');
  }
  public set metadataReserve(value: string) {
    this._metadataReserve = value;
  }
  public resetMetadataReserve() {
    this._metadataReserve = undefined;
  }
  // Temporarily expose input value. Use with caution.
  public get metadataReserveInput() {
    return this._metadataReserve;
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

  // physical_volumes - computed: false, optional: true, required: false
  private _physicalVolumes = new VolumeGroupPhysicalVolumesList(this, "physical_volumes", false);
  public get physicalVolumes() {
    return this._physicalVolumes;
  }
  public putPhysicalVolumes(value: VolumeGroupPhysicalVolumes[] | cdktf.IResolvable) {
    this._physicalVolumes.internalValue = value;
  }
  public resetPhysicalVolumes() {
    this._physicalVolumes.internalValue = undefined;
  }
  // Temporarily expose input value. Use with caution.
  public get physicalVolumesInput() {
    return this._physicalVolumes.internalValue;
  }

  // plan_digest - computed: true, optional: false, required: false
  public get planDigest() {
    return this.getStringAttribute('plan_digest');
  }

  // remove_on_destroy - computed: false, optional: true, required: false
  private _removeOnDestroy?: boolean | cdktf.IResolvable; 
  public get removeOnDestroy() {
    return this.getBooleanAttribute('remove_on_destroy');
  }
  public set removeOnDestroy(value: boolean | cdktf.IResolvable) {
    this._removeOnDestroy = value;
  }
  public resetRemoveOnDestroy() {
    this._removeOnDestroy = undefined;
  }
  // Temporarily expose input value. Use with caution.
  public get removeOnDestroyInput() {
    return this._removeOnDestroy;
  }

  // services - computed: false, optional: true, required: false
  private _services?: string[]; 
  public get services() {
    return this.getListAttribute('services');
  }
  public set services(value: string[]) {
    this._services = value;
  }
  public resetServices() {
    this._services = undefined;
  }
  // Temporarily expose input value. Use with caution.
  public get servicesInput() {
    return this._services;
  }

  // simulator - computed: true, optional: true, required: false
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

  // ssh - computed: true, optional: true, required: false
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

  // state - computed: false, optional: true, required: false
  private _state?: string; 
  public get state() {
    return this.getStringAttribute('state');
  }
  public set state(value: string) {
    this._state = value;
  }
  public resetState() {
    this._state = undefined;
  }
  // Temporarily expose input value. Use with caution.
  public get stateInput() {
    return this._state;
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

  // steps - computed: true, optional: false, required: false
  public get steps() {
    return this.getListAttribute('steps');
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

  // unshare_unit - computed: false, optional: true, required: false
  private _unshareUnit?: string; 
  public get unshareUnit() {
    return this.getStringAttribute('unshare_unit');
  }
  public set unshareUnit(value: string) {
    this._unshareUnit = value;
  }
  public resetUnshareUnit() {
    this._unshareUnit = undefined;
  }
  // Temporarily expose input value. Use with caution.
  public get unshareUnitInput() {
    return this._unshareUnit;
  }

  // version - computed: false, optional: true, required: false
  private _version?: string; 
  public get version() {
    return this.getStringAttribute('version');
  }
  public set version(value: string) {
    this._version = value;
  }
  public resetVersion() {
    this._version = undefined;
  }
  // Temporarily expose input value. Use with caution.
  public get versionInput() {
    return this._version;
  }

  // =========
  // SYNTHESIS
  // =========

  protected synthesizeAttributes(): { [name: string]: any } {
    return {
      activate_to_read: cdktf.booleanToTerraform(this._activateToRead),
      allow: cdktf.listMapper(cdktf.stringToTerraform, false)(this._allow),
      cluster: cdktf.booleanToTerraform(this._cluster),
      extent_size: cdktf.stringToTerraform(this._extentSize),
      local: cdktf.booleanToTerraform(this._local),
      max_extents_per_volume: cdktf.numberToTerraform(this._maxExtentsPerVolume),
      max_logical_volumes: cdktf.numberToTerraform(this._maxLogicalVolumes),
      max_physical_volumes: cdktf.numberToTerraform(this._maxPhysicalVolumes),
      max_size: cdktf.stringToTerraform(this._maxSize),
      metadata_reserve: cdktf.stringToTerraform(this._metadataReserve),
      name: cdktf.stringToTerraform(this._name),
      physical_volumes: cdktf.listMapper(volumeGroupPhysicalVolumesToTerraform, false)(this._physicalVolumes.internalValue),
      remove_on_destroy: cdktf.booleanToTerraform(this._removeOnDestroy),
      services: cdktf.listMapper(cdktf.stringToTerraform, false)(this._services),
      simulator: cdktf.stringToTerraform(this._simulator),
      ssh: cdktf.stringToTerraform(this._ssh),
      ssh_options: cdktf.listMapper(cdktf.stringToTerraform, false)(this._sshOptions),
      state: cdktf.stringToTerraform(this._state),
      state_dir: cdktf.stringToTerraform(this._stateDir),
      sudo: cdktf.booleanToTerraform(this._sudo),
      unshare_unit: cdktf.stringToTerraform(this._unshareUnit),
      version: cdktf.stringToTerraform(this._version),
    };
  }

  protected synthesizeHclAttributes(): { [name: string]: any } {
    const attrs = {
      activate_to_read: {
        value: cdktf.booleanToHclTerraform(this._activateToRead),
        isBlock: false,
        type: "simple",
        storageClassType: "boolean",
      },
      allow: {
        value: cdktf.listMapperHcl(cdktf.stringToHclTerraform, false)(this._allow),
        isBlock: false,
        type: "list",
        storageClassType: "stringList",
      },
      cluster: {
        value: cdktf.booleanToHclTerraform(this._cluster),
        isBlock: false,
        type: "simple",
        storageClassType: "boolean",
      },
      extent_size: {
        value: cdktf.stringToHclTerraform(this._extentSize),
        isBlock: false,
        type: "simple",
        storageClassType: "string",
      },
      local: {
        value: cdktf.booleanToHclTerraform(this._local),
        isBlock: false,
        type: "simple",
        storageClassType: "boolean",
      },
      max_extents_per_volume: {
        value: cdktf.numberToHclTerraform(this._maxExtentsPerVolume),
        isBlock: false,
        type: "simple",
        storageClassType: "number",
      },
      max_logical_volumes: {
        value: cdktf.numberToHclTerraform(this._maxLogicalVolumes),
        isBlock: false,
        type: "simple",
        storageClassType: "number",
      },
      max_physical_volumes: {
        value: cdktf.numberToHclTerraform(this._maxPhysicalVolumes),
        isBlock: false,
        type: "simple",
        storageClassType: "number",
      },
      max_size: {
        value: cdktf.stringToHclTerraform(this._maxSize),
        isBlock: false,
        type: "simple",
        storageClassType: "string",
      },
      metadata_reserve: {
        value: cdktf.stringToHclTerraform(this._metadataReserve),
        isBlock: false,
        type: "simple",
        storageClassType: "string",
      },
      name: {
        value: cdktf.stringToHclTerraform(this._name),
        isBlock: false,
        type: "simple",
        storageClassType: "string",
      },
      physical_volumes: {
        value: cdktf.listMapperHcl(volumeGroupPhysicalVolumesToHclTerraform, false)(this._physicalVolumes.internalValue),
        isBlock: true,
        type: "list",
        storageClassType: "VolumeGroupPhysicalVolumesList",
      },
      remove_on_destroy: {
        value: cdktf.booleanToHclTerraform(this._removeOnDestroy),
        isBlock: false,
        type: "simple",
        storageClassType: "boolean",
      },
      services: {
        value: cdktf.listMapperHcl(cdktf.stringToHclTerraform, false)(this._services),
        isBlock: false,
        type: "list",
        storageClassType: "stringList",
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
      state: {
        value: cdktf.stringToHclTerraform(this._state),
        isBlock: false,
        type: "simple",
        storageClassType: "string",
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
      unshare_unit: {
        value: cdktf.stringToHclTerraform(this._unshareUnit),
        isBlock: false,
        type: "simple",
        storageClassType: "string",
      },
      version: {
        value: cdktf.stringToHclTerraform(this._version),
        isBlock: false,
        type: "simple",
        storageClassType: "string",
      },
    };

    // remove undefined attributes
    return Object.fromEntries(Object.entries(attrs).filter(([_, value]) => value !== undefined && value.value !== undefined ))
  }
}
